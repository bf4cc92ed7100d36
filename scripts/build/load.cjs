// Copied into dist/bundle. It runs the bundle from V8's bytecode, if the build was made with this very Node.
const { readFileSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, 'mcur.js');
// V8 checks its own version, but not how and for what it was built.
const NODE = [process.version, process.platform, process.arch, statSync(process.execPath).size].join('-');
const BYTECODE = join(__dirname, `${NODE}.bytecode`);
/** Packages ask for these as they load, but most runs have no use for them. */
const SELDOM_USED = /^(node:)?(child_process|zlib|net|tty)$/;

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

function compile() {
  return new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData: readBytecode() });
}

function load() {
  const bundle = { exports: {} };
  compile().runInThisContext()(bundle, requireLazily, BUNDLE);
  return bundle.exports;
}

module.exports = { BYTECODE, compile, load };
