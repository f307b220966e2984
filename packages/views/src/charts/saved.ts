import { type Content, html, Markup } from "./markup.ts";
import { SAVED_CSS } from "./style.ts";

/** An entry of a legend. The mark is drawn about its centre, within 28 by 12 pixels. */
export interface LegendKey {
  readonly label: string;
  readonly mark: Markup;
}

export interface Saveable {
  /** The settings behind the chart. With them it can be saved, and its file states them. */
  readonly settings?: string | undefined;
}

export interface Drawing extends Saveable {
  readonly title: string;
  /** In pixels from its own top left corner, and `SAVED_WIDTH` wide. */
  body(): Content;
  readonly height: number;
  readonly legend?: readonly LegendKey[] | undefined;
}

export const SAVED_WIDTH = 680;
const MARGIN = 16;
const LINE = 18;
// Text cannot be measured here, so these allow for a wide font.
const LETTER = { title: 9, plain: 7 };
const KEY = { mark: 34, gap: 14 };

function wrap(text: string, letterWidth: number): string[] {
  const most = Math.floor(SAVED_WIDTH / letterWidth);
  return text.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "g")) ?? [];
}

/** A file that needs no page around it: on white, in plain coordinates, with its title, legend and settings. */
export function standalone({ title, body, height, legend = [], settings = "" }: Drawing): string {
  let [x, y] = [0, 0];
  const lines = (text: string, kind: keyof typeof LETTER): Markup[] =>
    wrap(text, LETTER[kind]).map((line) => {
      y += LINE;
      return html`<text class="${kind}" y="${y - 5}">${line}</text>`;
    });
  const heading = lines(title, "title");
  const drawn = html`<g transform="translate(0 ${y + 4})">${body()}</g>`;
  y += height + 12;
  const keys = legend.map(({ label, mark }) => {
    const width = KEY.mark + label.length * LETTER.plain + KEY.gap;
    if (x > 0 && x + width > SAVED_WIDTH) [x, y] = [0, y + LINE];
    x += width;
    return html`<g transform="translate(${x - width + 14} ${y + LINE / 2})">${mark}<text class="label" x="${KEY.mark - 14}" y="4">${label}</text></g>`;
  });
  y += legend.length > 0 ? LINE + 6 : 0;
  const footing = lines(settings, "plain");
  const [wide, high] = [SAVED_WIDTH + 2 * MARGIN, y + 2 * MARGIN];
  const file = html`<svg xmlns="http://www.w3.org/2000/svg" width="${wide}" height="${high}" viewBox="0 0 ${wide} ${high}"><title>${title}</title><style>${new Markup(SAVED_CSS)}</style><rect width="${wide}" height="${high}" fill="#fff"/><g class="chart" transform="translate(${MARGIN} ${MARGIN})">${heading}${drawn}${keys}${footing}</g></svg>`;
  // XML has no way to write these.
  return String(file).replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
}

/** A chart's title, and a link that holds its file, so that saving needs no script. */
export function caption(drawing: Drawing): Markup {
  const { title, settings } = drawing;
  if (settings === undefined) return html`<figcaption>${title}</figcaption>`;
  const name = (title.toLowerCase().match(/[a-z\d]+/g) ?? ["chart"]).join("-").slice(0, 100);
  const address = `data:image/svg+xml,${standalone(drawing).replace(/[%#"&<>]|[^ -~]/gu, encodeURIComponent)}`;
  return html`<figcaption><span>${title}</span><a class="save" download="${name}.svg" aria-label="Save as SVG: ${title}" href="${address}">Save SVG</a></figcaption>`;
}

export function legendList(keys: readonly LegendKey[], markWidth: number): Markup {
  const items = keys.map(
    ({ label, mark }) =>
      html`<li><svg class="key" width="${markWidth}" height="12" viewBox="${-markWidth / 2} -6 ${markWidth} 12" aria-hidden="true">${mark}</svg>${label}</li>`,
  );
  return html`<ul class="legend">${items}</ul>`;
}
