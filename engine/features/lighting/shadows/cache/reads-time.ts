import { withoutComments } from '../../../../core/gpu/wgsl.ts';
import { perCode } from '../../../../core/resources/per-code.ts';

/** Whether a shader's shadows can change from frame to frame by themselves. The profiler's advice goes by this too. */
export const readsTime = perCode(({ code }) => /\.\s*time\b/.test(withoutComments(code)));
