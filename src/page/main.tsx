import { render } from 'preact';
import type { ReportData } from '../outputs/report-data.js';
import { App } from './app.js';

const data = JSON.parse(document.getElementById('report')!.textContent) as ReportData;
document.title = `${data.title} · mcur report`;
render(<App data={data} />, document.body.appendChild(document.createElement('div')));
