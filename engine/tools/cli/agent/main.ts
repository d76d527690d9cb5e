// The agent: bundled by itself and run before the page's own scripts, so the game need not import the profiler.
import { messageOf } from '../../../core/gpu/errors.ts';
import { type Inspector, RENDERER_HOOK } from '../../../frame/inspection.ts';
import { type Message, PLAN, type Plan, SEND } from './protocol.ts';
import { seededRandom } from './random.ts';
import { Run } from './run.ts';

if (window === window.top && location.href !== 'about:blank') {
  const plan: Plan = Reflect.get(window, PLAN);
  const send = (message: Message): void => Reflect.get(window, SEND)(message);
  const run = new Run(plan, send);
  Math.random = seededRandom(plan.seed);
  Reflect.set(window, RENDERER_HOOK, (inspector: Inspector) => run.watch(inspector));
  send({ type: 'loaded' });
  run.play().catch((error) => send({ type: 'failed', reason: messageOf(error) }));
}
