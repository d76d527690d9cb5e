import { startGame } from '../island/game.ts';
import type { Sample } from '../site/sample.ts';

export default {
  title: 'Wisp Island',
  summary: 'A small game for one or two. Five wisps hide in a crowd of thousands, and only the lens shows them.',
  options: { toneMapping: 'neutral', maxEntities: 32_768 },
  async start(context) {
    const game = await startGame(context);
    const actions = { play: () => game.start(1), playTogether: () => game.start(2) };
    context.gui.add(actions, 'play').name('new round');
    context.gui.add(actions, 'playTogether').name('new round for two');
    return game.update;
  },
} satisfies Sample;
