/** The frame of every figure: its controls, its readout, and its export as SVG and PNG. */
import { html } from './dom.js';

export interface View {
  quantity: string;
  logarithmic: boolean;
  contours: boolean;
}

export interface Drawable {
  title: string;
  /** The labels of what can be picked. */
  quantities: Record<string, string>;
  /** A switch that is absent is not offered. */
  view: Partial<View>;
  draw(view: View, readout: HTMLOutputElement): SVGElement | Promise<SVGElement>;
}

const PIXELS_A_POINT = 3;

async function asPng(picture: SVGElement, text: string): Promise<Blob> {
  const image = html('img', {
    src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`,
  });
  await image.decode();
  const [width, height] = ['width', 'height'].map(
    (side) => PIXELS_A_POINT * Number(picture.getAttribute(side)),
  );
  const canvas = html('canvas', { width, height });
  canvas.getContext('2d')?.drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob as Blob)));
}

async function download(picture: SVGElement, name: string, format: string): Promise<void> {
  const text = new XMLSerializer().serializeToString(picture);
  const blob =
    format === 'svg' ? new Blob([text], { type: 'image/svg+xml' }) : await asPng(picture, text);
  html('a', {
    href: URL.createObjectURL(blob),
    download: `${name.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/-$/, '')}.${format}`,
  }).click();
}

export async function figure(drawable: Drawable): Promise<HTMLElement> {
  const view: View = { quantity: '', logarithmic: false, contours: false, ...drawable.view };
  const readout = html('output');
  let picture = await drawable.draw(view, readout);
  let drawing = Promise.resolve();
  function change(changed: Partial<View>): void {
    Object.assign(view, changed);
    drawing = drawing.then(async () => {
      const next = await drawable.draw(view, readout);
      picture.replaceWith(next);
      picture = next;
    });
  }

  const options = Object.entries(drawable.quantities).map(([value, label]) =>
    html('option', { value, selected: value === view.quantity }, label),
  );
  const picker = html(
    'select',
    { ariaLabel: 'Quantity', onchange: () => change({ quantity: picker.value }) },
    ...options,
  );
  const switches = (['logarithmic', 'contours'] as const)
    .filter((key) => key in drawable.view)
    .map((key) => {
      const box = html('input', {
        type: 'checkbox',
        checked: view[key],
        onchange: () => change({ [key]: box.checked }),
      });
      return html('label', {}, box, ` ${key}`);
    });
  const buttons = ['svg', 'png'].map((format) =>
    html(
      'button',
      {
        onclick: () =>
          drawing.then(() => download(picture, `${drawable.title} ${view.quantity}`, format)),
      },
      format.toUpperCase(),
    ),
  );
  return html(
    'figure',
    {},
    picture,
    html(
      'div',
      { className: 'controls' },
      ...(options.length > 1 ? [picker] : []),
      ...switches,
      ...buttons,
    ),
    readout,
  );
}
