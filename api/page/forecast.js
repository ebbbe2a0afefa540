// Shows a forecast: when the threshold is reached, and the paths ahead.

import { percent } from './notation.js';
import { caption, downloads, plot, section } from './parts.js';

/** @typedef {import('./parts.js').Answer} Answer */

/**
 * @param {Answer} answer
 * @returns {import('./parts.js').Parts}
 */
export function forecastParts({ path, result: { forecast } }) {
  const [lowest, highest] = [Math.min(...forecast.quantiles), Math.max(...forecast.quantiles)];
  const band = lowest < highest ? ` A band runs from the ${percent(lowest)} to the ${percent(highest)} quantile.` : '';
  return [
    plot(path, 'forecast', 'A new subject, and some paths continued by their forecasts'),
    caption(
      `A new subject, and some of yours continued. The CSV has them all.${band}`,
      downloads(path, 'forecast', ['png', 'svg', 'csv']),
    ),
  ];
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement}
 */
export function mainForecast(answer) {
  const { path, result } = answer;
  if (!result.forecast.passage) return section('The paths ahead', ...forecastParts(answer));
  return section(
    `When is ${result.forecast.threshold} reached?`,
    plot(path, 'passage', 'The chance of having reached the threshold, and the times at which subjects do'),
    caption('The chances over time', downloads(path, 'passage', ['png', 'svg', 'csv'])),
    caption(
      "Each subject's time is in the table below. The CSV also has the time that it has left.",
      downloads(path, 'passage_times', ['csv']),
    ),
  );
}
