#!/usr/bin/env node
require('../dist/bundle/load.js').main();
