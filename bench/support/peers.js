// Where the peers are installed, and how.
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'embled', 'bench');
const REQUIREMENTS = fileURLToPath(new URL('../requirements.txt', import.meta.url));
const NODE_RED_RELEASE = 'node-red@4.1.18';
const INSTALL_TIMEOUT_MS = 30 * 60_000;

export const PYTHON = join(CACHE, 'python/bin/python');
export const NODE_RED = join(CACHE, 'node-red/node_modules/node-red');

/**
 * @param {string} command
 * @param {...string} args
 * @returns {string | undefined} What it prints, if it is there and succeeds.
 */
export function ask(command, ...args) {
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8', timeout: 30_000 });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * @param {string} name
 * @returns {string | undefined} The version of a Python package, if it is installed.
 */
export function pythonVersionOf(name) {
  return ask(PYTHON, '-c', `from importlib.metadata import version; print(version('${name}'))`);
}

/** @returns {void} */
export function installPeers() {
  const steps = [
    ['python3', '-m', 'venv', join(CACHE, 'python')],
    [PYTHON, '-m', 'pip', 'install', '--quiet', '--requirement', REQUIREMENTS],
    ['npm', 'install', '--prefix', join(CACHE, 'node-red'), '--no-audit', '--no-fund', NODE_RED_RELEASE],
  ];
  for (const [command, ...args] of steps) {
    if (spawnSync(command, args, { stdio: 'inherit', timeout: INSTALL_TIMEOUT_MS }).status === 0) continue;
    console.error(`bench: "${command} ${args.join(' ')}" failed. The peers need python3-venv and npm`);
    process.exit(1);
  }
  console.log(`The peers are in ${CACHE}`);
}
