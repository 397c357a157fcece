import { interleave, target } from '../measure.js';
import { runPage } from '../page.js';

export async function page() {
  const { all } = await interleave({
    async all() {
      const { lobbyGzippedBytes, frames } = await runPage();
      const figures = frames.flatMap(({ renderer, ...rest }) =>
        Object.entries(rest).map(([name, value]) => [`${renderer}: ${name}`, value]),
      );
      return { lobbyKb: lobbyGzippedBytes / 1000, ...Object.fromEntries(figures) };
    },
  });
  const scripts = Object.entries(all).filter(([name]) => name.endsWith('scriptMsPerFrame'));
  const targets = [
    target('lobby, kB gzipped', all.lobbyKb, { atMost: 70 }),
    ...scripts.map(([name, value]) => target(name, value, { atMost: 4 })),
  ];
  return { title: 'The page', table: all, targets };
}
