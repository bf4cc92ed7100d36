import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ReportFile } from '../../outputs/report-data.js';
import { download, useStored } from '../storage.js';
import { Canvas } from './canvas.js';
import { commandsFor, REGIONS_FILE } from './commands.js';
import { ShapeRow } from './shape-row.js';
import {
  drawingOf,
  faultOf,
  type Kind,
  KIND_NAMES,
  pixelSizeOf,
  type Point,
  regionsJson,
  type Shape,
  withShape,
} from './shapes.js';

const AREA = 'Drag a rectangle, or click the corners of a polygon and then its first again.';
const HINTS: Record<Kind | 'move', string> = {
  move: 'Choose what to draw, or drag a shape or one of its corners.',
  roi: `Only what moves inside a region counts. ${AREA}`,
  exclude: `Nothing inside an exclusion counts. ${AREA}`,
  zone: `The summary gives the time that is spent in each zone. ${AREA}`,
  line: 'Drag a counting line. A crossing along its arrow counts as 1, and one against it as −1.',
  scale: 'Drag along something whose length you know, and enter that length.',
};

export function RegionEditor({ file }: { file: ReportFile }): JSX.Element {
  const scan = file.scan!;
  const [drawing, setDrawing] = useStored(`regions ${file.id}`, drawingOf(scan.regions));
  const [tool, setTool] = useState<Kind>();
  const [selected, setSelected] = useState<number>();
  const { shapes, known } = drawing;
  const [fault, pixelSize] = [faultOf(drawing), pixelSizeOf(drawing)];

  function change(index: number, shape: Shape | undefined): void {
    setDrawing((last) => ({
      ...last,
      shapes: shape ? last.shapes.with(index, shape) : last.shapes.toSpliced(index, 1),
    }));
    if (!shape) setSelected(undefined);
  }

  function draw(points: Point[]): void {
    const next = withShape(drawing, tool!, points);
    setDrawing(next);
    setSelected(next.shapes.length - 1);
    setTool(undefined);
  }

  return (
    <div class="editor">
      <div class="drawing-board">
        <div class="tools" role="group" aria-label="What to draw">
          {(Object.keys(KIND_NAMES) as Kind[]).map((kind) => (
            <button
              key={kind}
              class={kind}
              aria-pressed={tool === kind}
              onClick={() => setTool(tool === kind ? undefined : kind)}
            >
              {KIND_NAMES[kind]}
            </button>
          ))}
        </div>
        <Canvas
          {...{ scan, shapes, selected, tool }}
          plate={file.media.plate}
          onSelect={setSelected}
          onChange={change}
          onDraw={draw}
        />
        <p class="hint">{HINTS[tool ?? 'move']}</p>
      </div>
      <div class="side">
        {shapes.length === 0 && <p class="empty">Nothing is drawn, so the whole picture counts.</p>}
        {shapes.map((shape, index) => (
          <ShapeRow
            key={index}
            {...{ shape, known }}
            isSelected={index === selected}
            onSelect={() => setSelected(index)}
            onChange={(changed) => change(index, changed)}
            onKnown={(changed) => setDrawing({ ...drawing, known: changed })}
          />
        ))}
        {pixelSize && <p class="hint">One pixel is {pixelSize}.</p>}
        {fault && (
          <p class="notes" role="alert">
            {fault}
          </p>
        )}
        <button
          class="primary"
          disabled={fault !== undefined}
          onClick={() => download(REGIONS_FILE, 'application/json', regionsJson(drawing))}
        >
          Save {REGIONS_FILE}
        </button>
        {commandsFor(drawing, scan).map(([purpose, command]) => (
          <div key={purpose} class="command">
            <p class="hint">{purpose}:</p>
            <code>{command}</code>
            <button onClick={() => void navigator.clipboard?.writeText(command)}>Copy</button>
          </div>
        ))}
      </div>
    </div>
  );
}
