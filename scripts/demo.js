// Separates and scores the fixture, and says where to look. Run it with `npm run demo`.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const RUN = 'mcur-out/street';

function mcur(...args) {
  console.log(`\n$ mcur ${args.join(' ')}`);
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const { status } = spawnSync(process.execPath, ['bin/mcur.js', ...args], { cwd, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

mcur('separate', 'fixtures/street.mp4');
mcur('eval', RUN, '--gt', 'fixtures/background.mp4', '--gt-masks', 'fixtures/groundtruth');
console.log(`\nOpen ${RUN}/preview.png first. Beside it are background.mp4, foreground.mp4, mask.mkv and plate.png.`);
