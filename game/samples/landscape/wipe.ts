// Two cameras in one place, each cut by its Scissor to one side of a line that can be dragged.
import type { Renderer } from 'drawbridge-gpu';
import { create } from '../../site/dom.ts';
import './wipe.css';

export function createWipe(renderer: Renderer, hud: HTMLElement, left: number, right: number) {
  const { Scissor } = renderer.components;
  const slider = create('input', { type: 'range', min: '0', max: '100', step: 'any', ariaLabel: 'Autumn or winter' });
  const line = create('div');
  hud.append(create('div', { className: 'wipe' }, line, slider));
  let isHeld = false;
  slider.addEventListener('input', () => {
    isHeld = true;
  });

  return (time: number) => {
    // It drifts until someone takes hold of it.
    if (!isHeld) slider.valueAsNumber = 72 + 10 * Math.sin(time * 0.2 - 0.4);
    const split = slider.valueAsNumber / 100;
    Scissor.width[left] = Scissor.x[right] = split;
    Scissor.width[right] = 1 - split;
    line.style.left = `${split * 100}%`;
  };
}
