// Copied into dist/bundle. It runs the bundle from V8's bytecode, if the build was made with this very Node.
// Otherwise the source is compiled as usual.
const { readFileSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, 'mcur.js');
// V8 checks its own version, but not how and for what it was built.
const NODE = [process.version, process.platform, process.arch, statSync(process.execPath).size].join('-');
const BYTECODE = join(__dirname, `${NODE}.bytecode`);
/** Modules ask for these as they load, but many runs have no use for them. */
const SELDOM_USED = /^(node:)?(child_process|fs\/promises|module|net|tty|worker_threads|zlib)$/;

function requireLazily(name) {
  return SELDOM_USED.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

function readBytecode() {
  try {
    return readFileSync(BYTECODE);
  } catch {
    return undefined;
  }
}

const script = new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData: readBytecode() });

/** Saves the functions that have run so far. */
exports.saveBytecode = () => writeFileSync(BYTECODE, script.createCachedData());

script.runInThisContext()(exports, requireLazily, BUNDLE);
