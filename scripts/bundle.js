// Finding and compiling hundreds of small files is most of a start on a Pi, so the command line is bundled.
// Nothing is minified: a stack trace names real functions, in code that can be read.
import { readFile } from 'node:fs/promises';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';

/** Native addons, which npm installs or builds for each machine. */
const NATIVE = ['rpio', 'koffi'];

/** ws looks for these, and does without. */
const ABSENT = ['bufferutil', 'utf-8-validate'];

/** What stands in for a package that a library loads, and that the command line has no use for. */
const STAND_INS = {
  // A copy of Node's own streams, for browsers. It takes 0.5 MB of the agent's 18 MB of private memory.
  'readable-stream': 'module.exports = require("node:stream");',
  // Timers for a browser's hidden tabs. They take 0.3 MB.
  'worker-timers': '',
  // convict would read flags with it, but is given none: commander reads them.
  'yargs-parser': 'module.exports = () => ({});',
  // This one is not for speed: it would trace every packet, and with it the password.
  debug: 'module.exports = () => () => {};',
};

/**
 * MQTT.js loads all its transports to use one, which takes 1.6 MB. Each of these gets a file of its own, which is
 * read at the first call of the export that is named here.
 */
const TRANSPORTS = { ws: 'streamBuilder', tls: 'default', socks: 'default' };
const TRANSPORTS_FOLDER = 'node_modules/mqtt/build/lib/connect';

const standIns = {
  name: 'stand-ins',
  setup({ onResolve, onLoad }) {
    const standIn = (path, contents) => ({ path, namespace: 'stand-in', pluginData: contents });
    onResolve({ filter: new RegExp(`^(${Object.keys(STAND_INS).join('|')})$`) }, ({ path }) =>
      standIn(path, STAND_INS[path]),
    );
    onResolve({ filter: new RegExp(`^\\./(${Object.keys(TRANSPORTS).join('|')})$`) }, (request) => {
      if (!request.resolveDir.endsWith(TRANSPORTS_FOLDER)) return undefined;
      const name = request.path.slice(2);
      const call = `(...args) => require("./mqtt-${name}.cjs").${TRANSPORTS[name]}(...args)`;
      return standIn(`mqtt-${name}`, `exports.__esModule = true; exports.${TRANSPORTS[name]} = ${call};`);
    });
    onResolve({ filter: /\.cjs$/, namespace: 'stand-in' }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: 'stand-in' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

/** Lets a source file be written for the library alone: what it requires is bundled, and it finds its files. */
const asInTheLibrary = (outdir) => ({
  name: 'as-in-the-library',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const compiled = relative(outdir, resolve('dist', relative('src', path))).replace(/\.ts$/, '.js');
      const contents = (await readFile(path, 'utf8'))
        .replaceAll('createRequire(import.meta.url)(', 'require(')
        .replaceAll('import.meta.url', `new URL(${JSON.stringify(compiled)}, import.meta.url).href`);
      return { contents, loader: 'ts' };
    });
  },
});

/**
 * Each `import()` becomes a file of its own, so a part is still loaded only when it is used.
 * @param {string} entry
 * @param {string} outdir
 * @returns {Promise<string[]>} The files that went in.
 */
export async function bundle(entry, outdir) {
  const shared = {
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    external: [...NATIVE, ...ABSENT],
    outdir,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
  };
  const [program, transports] = await Promise.all([
    build({
      ...shared,
      entryPoints: [entry],
      format: 'esm',
      splitting: true,
      // The same code as ES modules, of which only the used part is kept.
      alias: { yaml: './node_modules/yaml/browser/index.js' },
      banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' },
      plugins: [standIns, asInTheLibrary(outdir)],
    }),
    build({
      ...shared,
      entryPoints: Object.keys(TRANSPORTS).map((name) => `${TRANSPORTS_FOLDER}/${name}.js`),
      entryNames: 'mqtt-[name]',
      outExtension: { '.js': '.cjs' },
      plugins: [standIns],
    }),
  ]);
  refuseCommonJsParts(program.metafile);
  await refuseStalePatches(program.metafile);
  return [program, transports].flatMap(({ metafile }) => Object.keys(metafile.inputs));
}

/** A new version of MQTT.js may no longer have what is patched here, which would show only in use, or never. */
async function refuseStalePatches({ inputs }) {
  const patches = [...Object.keys(STAND_INS), ...Object.keys(TRANSPORTS).map((name) => `mqtt-${name}`)];
  const stale = patches.filter((name) => !(`stand-in:${name}` in inputs));
  for (const [name, exported] of Object.entries(TRANSPORTS)) {
    const source = await readFile(`${TRANSPORTS_FOLDER}/${name}.js`, 'utf8');
    if (!source.includes(`exports.${exported} =`)) stale.push(`mqtt-${name}`);
  }
  if (stale.length)
    throw new Error(`these patches in scripts/bundle.js no longer apply: ${stale.join(', ')}`);
}

/** esbuild gives such a part no named exports, which would show only when it is used. */
function refuseCommonJsParts({ inputs, outputs }) {
  const part = Object.values(outputs).find(({ entryPoint }) => inputs[entryPoint]?.format === 'cjs');
  if (part) throw new Error(`import() a file of src that imports ${part.entryPoint}, as that is CommonJS`);
}
