// Measures a report of 1,000 files and 10,000 events in Chromium. Usage: node scripts/bench/report.js
/* global document, requestAnimationFrame, scrollBy */
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { report, separate } from '../../dist/index.js';
import { reportPage } from '../../dist/outputs/report-page.js';
import { startBrowser } from '../browser.js';

const [FILES, EVENTS_EACH] = [1000, 10];
const SCROLL = { frames: 300, pixels: 60 };
const range = (count) => [...Array(count).keys()];

/** Copies of one real run. Each picture has a file of its own, so that the browser decodes every one. */
async function writeLargeReport(folder) {
  const input = fileURLToPath(new URL('../../fixtures/street.mp4', import.meta.url));
  await separate(input, { emit: 'events,plate', out: join(folder, 'run') });
  const { page } = await report(join(folder, 'run'), { out: folder });
  const data = JSON.parse(/id="report">(.*?)<\/script>/s.exec(readFileSync(page, 'utf8'))[1]);
  const [file] = data.files;
  mkdirSync(join(folder, 'copies'));
  const files = range(FILES).map((number) => {
    const events = range(EVENTS_EACH).map((index) => {
      const thumbnail = `copies/${number}-${index}.jpg`;
      copyFileSync(join(folder, file.events[0].thumbnail), join(folder, thumbnail));
      return {
        ...file.events[0],
        event: index + 1,
        start: 0.4 * index,
        end: 0.4 * index + 0.2,
        score: 1 - number / FILES,
        thumbnail,
      };
    });
    return { ...file, id: `${number}`, input: `CARD/IMG_${number}.AVI`, score: events[0].score, events };
  });
  writeFileSync(page, reportPage({ ...data, files }));
  return page;
}

const folder = mkdtempSync(join(tmpdir(), 'mcur-bench-'));
const browser = await startBrowser();
try {
  const address = pathToFileURL(await writeLargeReport(folder)).href;
  const page = await browser.newPage({ viewport: { width: 1366, height: 800 } });
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busy = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
  const painted = () =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  async function measure(label, work, count = 1) {
    const [began, before] = [performance.now(), await busy()];
    await work();
    await painted();
    const [wall, cpu] = [performance.now() - began, 1000 * ((await busy()) - before)].map((time) =>
      (time / count).toFixed(1),
    );
    console.log(`${label}: ${wall} ms, of which the page's thread worked ${cpu} ms`);
  }

  await measure('open, to the first thumbnail', async () => {
    await page.goto(address);
    await page.waitForFunction(() => document.querySelector('.thumbnail img')?.naturalWidth);
  });
  const scroll = async ({ frames, pixels }) => {
    for (let frame = 0; frame < frames; frame++)
      await new Promise((done) => requestAnimationFrame(() => done(scrollBy(0, pixels))));
  };
  await measure('a frame of scrolling', () => page.evaluate(scroll, SCROLL), SCROLL.frames);
  await page.keyboard.press('ArrowRight');
  await painted();
  await measure('a choice', () => page.keyboard.press('k'));
  await page.locator('.slider input').focus();
  await measure('a step of the slider', () => page.keyboard.press('ArrowRight'));
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
