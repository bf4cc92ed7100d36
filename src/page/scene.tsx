import type { JSX } from 'preact';
import type { ReportFile, ReportScan } from '../outputs/report-data.js';
import { counted } from './text.js';

/** summary.csv has six decimals, which nobody reads. */
const rounded = (cell: string): string =>
  /^-?\d+\.\d+$/.test(cell) ? String(Number(Number(cell).toPrecision(4))) : cell;

function Summary({
  rows: [header, ...rows],
  count,
  href,
}: NonNullable<ReportScan['summary']> & { href?: string }): JSX.Element {
  return (
    <>
      <h3>Summary</h3>
      <div class="table" tabIndex={0} role="group" aria-label="Summary">
        <table>
          <thead>
            <tr>
              {header.map((name) => (
                <th>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr>
                {row.map((cell) => (
                  <td>{rounded(cell)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="hint">
        <a href={href} download>
          summary.csv
        </a>{' '}
        has {counted(count, 'row')}.
      </p>
    </>
  );
}

export function Scene({ file: { media, scan } }: { file: ReportFile }): JSX.Element {
  const panes = Object.entries({ Input: media.input, Background: media.background ?? media.plate, Mask: media.mask });
  return (
    <div class="scene">
      <div class="panes">
        {panes.map(([label, address]) => (
          <figure key={label} style={{ '--aspect': scan!.aspect }}>
            {address ? <img src={address} alt={label} /> : <span class="no-picture">The run has none.</span>}
            <figcaption>{label}</figcaption>
          </figure>
        ))}
      </div>
      {scan!.summary && <Summary {...scan!.summary} href={media.summary} />}
      {Object.entries({ Paths: media.paths, Preview: media.preview }).map(
        ([label, address]) =>
          address && (
            <section key={label}>
              <h3>{label}</h3>
              <img class="figure" src={address} alt={label} />
            </section>
          ),
      )}
    </div>
  );
}
