// Advice for the GPU's vertices and pixels.
import type { ShadowEvidence } from '../evidence/evidence.ts';
import { largest } from '../evidence/ranking.ts';
import { sum } from '../statistics.ts';
import { passTimes, typical } from './costs.ts';
import { count, counted, listed, quoted, rounded } from './recording.ts';
import { type Facts, LEAST_FRAMES, MANUAL, type Proposal, type Rule } from './rule.ts';

const LEAST_DENSE_TRIANGLES = 50_000;
/** Of the frames, for something to happen in every one. */
const NEARLY_ALL = 0.9;
/** Maps that are drawn whole are worth a word from either of these on. */
const LEAST_REDRAWN = { texels: 1e6, triangles: 20_000 };
/** Casters that move are ordinary play, up to this many triangles and this share of all that are drawn. */
const MOVING_CASTERS = { triangles: 500_000, share: 0.4 };
const LEAST_OVERDRAW = { layers: 8, pixels: 2e6 };
/** For a report without GPU times. */
const TRIANGLE_MS = 1e-6;

const trianglesDrawn = ({ frames }: Facts) =>
  typical(frames, ({ counts }) => counts.visibleTriangles ?? counts.triangles);
const pixelsDrawn = ({ frames }: Facts) => typical(frames, ({ counts }) => counts.pixels);
const gpuMs = (facts: Facts) => facts.finding.costs.gpu ?? trianglesDrawn(facts) * TRIANGLE_MS;

const detailLevels: Rule = (facts) => {
  const { denseMeshes = [] } = facts.evidence;
  const drawn = trianglesDrawn(facts);
  const total = Math.min(drawn, sum(denseMeshes.map(({ triangles }) => triangles)));
  if (total < Math.max(LEAST_DENSE_TRIANGLES, drawn / 10)) return;
  const meshes = denseMeshes.filter(({ triangles }) => triangles >= denseMeshes[0].triangles / 20);
  const triangles = Math.min(drawn, sum(meshes.map((mesh) => mesh.triangles)));
  const [entities, pixels] = [sum(meshes.map((mesh) => mesh.entities)), sum(meshes.map((mesh) => mesh.pixels))];
  return {
    id: 'detail',
    title: `Give ${listed([...new Set(meshes.map(({ mesh }) => mesh))])} detail levels`,
    evidence:
      `Their triangles are smaller than pixels: about ${count(rounded(triangles))} of them, in ${count(rounded(entities))} ` +
      `${entities === 1 ? 'entity' : 'entities'}, cover at most ${count(rounded(pixels))} pixels. ` +
      'Call generateDetailLevels, with lockSeams: false if that finds none, or load the model with detail: true.',
    count: rounded(triangles),
    metric: 'visibleTriangles',
    manual: MANUAL.detail,
    relieves: ['vertices', 'gpu'],
    gainMs: (gpuMs(facts) * triangles) / drawn,
  };
};

/** Why a light's maps are drawn in every frame and what to do, if there is anything to do. */
function shadowCure(
  facts: Facts,
  shadow: ShadowEvidence,
): Pick<Proposal, 'title' | 'evidence' | 'count' | 'metric'> | undefined {
  const { light, frames, movedFrames, maps, texels, triangles, casters, unbounded, cached } = shadow;
  const drawn = `The shadows of ${quoted(light)} are redrawn in ${count(frames)} of ${count(facts.frames.length)} frames`;
  const work = `${counted(maps, 'map')} and ${counted(triangles, 'triangle')} each time`;
  const byMaps = { count: maps, metric: 'shadowMaps' };
  const byTriangles = { count: triangles, metric: 'visibleTriangles' };
  if (texels < LEAST_REDRAWN.texels && triangles < LEAST_REDRAWN.triangles) return undefined;
  if (!cached) {
    return {
      title: `Let ${quoted(light)} keep its shadow maps`,
      evidence: `${drawn}, ${work}, because features.shadowCache is off. Leave it on, unless this device needs that.`,
      ...byMaps,
    };
  }
  if (movedFrames >= (frames - 1) * NEARLY_ALL) {
    return {
      title: `Move ${quoted(light)} less often, or take its shadows away`,
      evidence:
        `${drawn}, ${work}, because it moves, turns, or changes its range or cone. ` +
        'A light that stands still keeps its maps, so move a slow one in steps, and flicker by intensity.',
      ...byMaps,
    };
  }
  if (unbounded.length > 0 && triangles >= LEAST_REDRAWN.triangles) {
    return {
      title: `Say how far ${listed(unbounded)} can move`,
      evidence:
        `${drawn}, ${work}, because a shader moves those casters with the time and might reach anywhere. ` +
        "With the material's maxDisplacement or the mesh's bounds, only what is around them is redrawn.",
      ...byTriangles,
    };
  }
  if (triangles < Math.max(MOVING_CASTERS.triangles, trianglesDrawn(facts) * MOVING_CASTERS.share)) return undefined;
  return {
    title: `Let fewer moving things cast shadows from ${quoted(light)}`,
    evidence:
      `${drawn}, ${work}, because casters change or come into sight${casters.length > 0 ? `: most are of ${listed(casters.slice(0, 3))}` : ''}. ` +
      'Give the small ones castShadows: false, or give the light a shorter distance or range.',
    ...byTriangles,
  };
}

const shadows: Rule = (facts) => {
  const { evidence, frames } = facts;
  const all = evidence.shadows ?? [];
  const weightOf = (shadow: ShadowEvidence) => shadow.frames * (shadow.triangles + 1);
  const passMs = passTimes(frames).get('shadows');
  return all.flatMap((shadow) => {
    const cure = shadow.frames >= Math.max(LEAST_FRAMES, frames.length * NEARLY_ALL) && shadowCure(facts, shadow);
    if (!cure) return [];
    const gainMs = passMs ? (passMs * weightOf(shadow)) / sum(all.map(weightOf)) : shadow.triangles * TRIANGLE_MS;
    return { id: 'shadows', ...cure, manual: MANUAL.shadows, relieves: ['vertices', 'pixels', 'gpu'], gainMs };
  });
};

const overdraw: Rule = (facts) => {
  const batches = largest(facts.evidence.blended ?? [], ({ pixels }) => pixels, Infinity);
  const [covered, picture] = [sum(batches.map(({ pixels }) => pixels)), pixelsDrawn(facts)];
  if (picture === 0 || covered < Math.max(LEAST_OVERDRAW.pixels, picture * LEAST_OVERDRAW.layers)) return;
  const materials = batches.filter(({ pixels }) => pixels >= batches[0].pixels / 20).map(({ material }) => material);
  return {
    id: 'overdraw',
    title: 'Draw fewer blended layers',
    evidence:
      `Blended entities with ${listed([...new Set(materials)])} cover about ${count(rounded(covered))} pixels, which is the picture ` +
      `${count(rounded(covered / picture))} times over, and each layer is shaded. Use fewer and denser ones, or smaller ones.`,
    count: rounded(covered),
    metric: 'gpu',
    manual: MANUAL.blending,
    relieves: ['pixels', 'gpu'],
    gainMs: (gpuMs(facts) * covered) / (covered + picture),
  };
};

/** A software adapter is short of pixels in any scene, which says nothing of the game. */
const resolution: Rule = (facts) => {
  const { finding, evidence, environment } = facts;
  if (finding.bound !== 'pixels' || environment.softwareAdapter || evidence.dynamicResolution !== false) return;
  const pixels = pixelsDrawn(facts);
  return {
    id: 'resolution',
    title: 'Draw fewer pixels',
    evidence:
      `The cameras draw ${count(pixels)} pixels in a frame. ` +
      'setDynamicResolution draws fewer while frames are late, and a lower maxPixelRatio does so always.',
    count: pixels,
    metric: 'pixels',
    manual: MANUAL.resolution,
    relieves: ['pixels'],
    gainMs: gpuMs(facts) / 3,
  };
};

export const GPU_RULES: readonly Rule[] = [detailLevels, shadows, overdraw, resolution];
