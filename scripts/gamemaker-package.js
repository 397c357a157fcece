// Packs engines/gamemaker as a local package: a zip of a small project, with its metadata and each file's MD5.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { zipSync } from 'fflate';
import { readJson, root } from './project.js';

const SOURCE = 'engines/gamemaker';

/** The bytes of the .yymps file. */
export function packGameMaker() {
  const { MetaData } = readJson(`${SOURCE}/Snakepit.yyp`);
  const metadata = {
    package_id: MetaData.PackageID,
    display_name: MetaData.PackageName,
    version: MetaData.PackageVersion,
    package_type: 'asset',
    // What packages from later versions of the IDE have here too.
    ide_version: '2023.4.0.0',
  };
  const files = { 'metadata.json': Buffer.from(JSON.stringify(metadata, null, 2)) };
  for (const name of readdirSync(join(root, SOURCE), { recursive: true }).sort()) {
    const path = join(root, SOURCE, name);
    if (statSync(path).isFile()) files[name.replaceAll(sep, '/')] = readFileSync(path);
  }
  const entries = Object.entries(files).map(([name, bytes]) => {
    const md5 = createHash('md5').update(bytes).digest('hex').toUpperCase();
    return `\t<file md5="${md5}">${name}</file>\n`;
  });
  const manifest = `<?xml version="1.0" encoding="utf-8"?>\n<files>\n${entries.join('')}</files>\n`;
  // A fixed time, so that the same sources give the same package.
  return zipSync({ 'yymanifest.xml': Buffer.from(manifest), ...files }, { mtime: '2000-01-01T12:00' });
}
