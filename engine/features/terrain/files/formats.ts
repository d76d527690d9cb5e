// Tells a file's format by its first bytes: those that are read, and those that people give in their place.
import { OnDemand } from '../../../core/files/decoders/on-demand.ts';
import { isExr } from '../../../core/files/exr/signature.ts';
import { encodingOf } from '../../../core/files/json.ts';
import { isPng, openPng } from './png.ts';
import type { OpenRaster } from './raster.ts';

export interface Format {
  name: string;
  extensions: string[];
  matches(bytes: Uint8Array): boolean;
  /** All but PNG are fetched on first use. */
  reader: OnDemand<{ open: OpenRaster }>;
}

/** One character for each byte. */
const headOf = (bytes: Uint8Array) => String.fromCharCode(...bytes.subarray(0, 128));
const textOf = (bytes: Uint8Array) => new TextDecoder(encodingOf(bytes)).decode(bytes.subarray(0, 65536));

export const FORMATS: Format[] = [
  {
    name: 'PNG',
    extensions: ['png'],
    matches: isPng,
    reader: /* @__PURE__ */ new OnDemand('PNG reader', async () => ({ open: openPng })),
  },
  {
    name: 'TIFF',
    extensions: ['tif', 'tiff'],
    matches: (bytes) => /^(II[*+]\0|MM\0[*+])/.test(headOf(bytes)),
    reader: /* @__PURE__ */ new OnDemand('TIFF reader', () => import('./tiff.ts')),
  },
  {
    name: 'OpenEXR image',
    extensions: ['exr'],
    matches: isExr,
    reader: /* @__PURE__ */ new OnDemand('OpenEXR reader', () => import('./exr.ts')),
  },
  {
    name: 'ESRI ASCII grid',
    extensions: ['asc'],
    matches: (bytes) => /^[ \t]*n(cols|rows)[\s;]/im.test(textOf(bytes.subarray(0, 2048))),
    reader: /* @__PURE__ */ new OnDemand('ASCII grid reader', () => import('./ascii-grid.ts')),
  },
];

const IMAGE = 'Convert it to a 16-bit PNG, TIFF or OpenEXR';
const SURVEY = 'Convert it to GeoTIFF, as gdal_translate does';

// biome-ignore format: a table
const STRANGERS: [signature: RegExp, what: string, cure: string][] = [
  [/^\xff\xd8\xff[\xdb\xe0-\xef\xfe]/, 'a JPEG', IMAGE],
  [/^RIFF.{4}WEBP/s, 'a WebP', IMAGE],
  [/^GIF8[79]a/, 'a GIF', IMAGE],
  [/^BM.{4}\0{4}.{2}\0\0/s, 'a BMP', IMAGE],
  [/^.{4}ftyp/s, 'an AVIF, a HEIF or a video', IMAGE],
  [/^(.{4}jP {2}|\xff\x4f\xff\x51)/s, 'a JPEG 2000', IMAGE],
  [/^.{4}JXL /s, 'a JPEG XL', IMAGE],
  [/^8BPS/, 'a Photoshop document', IMAGE],
  [/^gimp xcf/, 'a GIMP document', IMAGE],
  [/^DDS \|/, 'a DDS texture', IMAGE],
  [/^\xabKTX /, 'a KTX texture', IMAGE],
  [/^#\?(RADIANCE|RGBE)/, 'a Radiance HDR image', IMAGE],
  [/^P[1-7Ff]\s+(#|\d+\s+\d|WIDTH)/, 'a PGM or another Netpbm image', IMAGE],
  [/^TERRAGENTERRAIN/, 'a Terragen terrain', SURVEY],
  [/^binterr1/, 'a Binary Terrain (.bt)', SURVEY],
  [/^HF2\0/, 'an HF2 heightfield', SURVEY],
  [/^(CDF[^ -\xff]\0|\x89HDF)/, 'a NetCDF or HDF file', SURVEY],
  [/^UHL1/, 'a DTED tile', SURVEY],
  [/^DS(AA|BB|RB)/, 'a Surfer grid', SURVEY],
  [/^EHFA_HEADER/, 'an ERDAS image', SURVEY],
  [/^\s*north:/i, 'a GRASS ASCII grid', SURVEY],
  [/^SQLite format 3/, 'a GeoPackage or MBTiles database', SURVEY],
  [/^LASF/, 'a LAS point cloud', 'Make a grid of it, and export that as GeoTIFF'],
  [/^glTF/, 'a glTF model', 'Load it with loadGltf'],
  [/^%PDF/, 'a PDF', IMAGE],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the signatures have them
  [/^(PK\x03\x04|\x1f\x8b\x08|7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd)/, 'a compressed archive', 'Unpack it'],
  [/^version https:..git-lfs/, 'a Git LFS pointer', 'Fetch the file with git lfs pull'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|svg)/i, 'a web page or other XML, as servers send for a missing file', 'Check the address'],
];

/** These have no signature. */
const BY_EXTENSION = new Map([
  ['tga', `a TGA. ${IMAGE}`],
  ['dem', `a USGS DEM. ${SURVEY}`],
  ['adf', `a part of an ESRI binary grid. ${SURVEY}`],
]);

/** Low 8-bit ground is made of printable bytes too, but not of lines or lists of numbers. */
function isText(bytes: Uint8Array): boolean {
  const text = textOf(bytes);
  return (
    !/[^\t\r\n -~]/.test(text.slice(0, -1)) && /[ -~]{2}[\r\n]|^\s*[[{]\s*["[]|(\d[, ]+\d[\d.]*[, ]+){8}/.test(text)
  );
}

/** For a file of a format that is not read: what it is and what to do, to follow "the file is". */
export function explainStranger(bytes: Uint8Array, extension: string): string | undefined {
  const head = headOf(bytes);
  const stranger = STRANGERS.find(([signature]) => signature.test(head));
  if (stranger) return `${stranger[1]}. ${stranger[2]}`;
  const text =
    'text, such as CSV, XYZ or JSON, without the header of an ESRI ASCII grid. Convert it to one, or to GeoTIFF';
  return BY_EXTENSION.get(extension) ?? (isText(bytes) ? text : undefined);
}
