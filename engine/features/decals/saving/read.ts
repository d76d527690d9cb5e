import type { SectionReader } from '../../saving/section.ts';
import { enableDecals } from '../spawn-decal.ts';

export const readDecals: SectionReader = (renderer) => ({ finish: () => enableDecals(renderer) });
