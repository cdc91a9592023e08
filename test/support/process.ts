import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished, vi } from 'vitest';

/** Waits until `check` stops throwing and gives something truthy. */
export function until(check, timeout = 15_000) {
  return vi.waitFor(
    async () => {
      const value = await check();
      if (!value) throw new Error(`still waiting for ${check}`);
      return value;
    },
    { timeout, interval: 20 },
  );
}

/** Starts a program that is killed, if it still runs, when the current test ends. */
export function launch([command, ...args], options = {}) {
  const child = spawn(command, args, options);
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const program = {
    child,
    exited,
    stdout: '',
    stderr: '',
    get output() {
      return program.stdout + program.stderr;
    },
    /** Resolves to the exit code, or the signal's name. */
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
    says(pattern, timeout = 15_000) {
      return until(() => {
        if (program.output.match(pattern)) return true;
        throw new Error(`${command} never said ${pattern}, only:\n${program.output}`);
      }, timeout);
    },
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      program[stream] += text;
    });
  }
  onTestFinished(() => program.stop('SIGKILL'));
  return program;
}

/** Runs a program to its end. */
export async function complete(argv, options = {}) {
  const program = launch(argv, options);
  program.child.stdin.on('error', () => {}).end(options.input);
  const code = await program.exited;
  return { code, stdout: program.stdout, stderr: program.stderr, output: program.output };
}

/** A loopback port that is free, from below the range in which the kernel hands out ports to clients. */
export async function freePort() {
  const port = 10_000 + Math.floor(Math.random() * 22_000);
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch {
    return freePort();
  }
  await once(server.close(), 'close');
  return port;
}

export function listening(port) {
  return until(async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    return socket.destroy();
  });
}
