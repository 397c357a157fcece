import { cssColor, inkOn, PALETTE } from './stage/colors.js';
import { h } from './ui/dom.js';
import './styles/color-picker.css';

/** The palette as radio buttons. `show` ticks a colour, and `onChosen` gets an index. */
export function colorPicker(onChosen: (index: number) => void): {
  element: HTMLElement;
  show(color: number): void;
} {
  const inputs = PALETTE.map(({ name, color }, index) => {
    const input = h('input', { type: 'radio', name: 'color', 'aria-label': name, title: name });
    input.style.backgroundColor = cssColor(color);
    input.style.color = cssColor(inkOn(color));
    input.addEventListener('change', () => onChosen(index));
    return input;
  });
  return {
    element: h('div', { class: 'colors', role: 'radiogroup', 'aria-label': 'Your colour' }, ...inputs),
    show(color) {
      for (const [index, input] of inputs.entries()) input.checked = PALETTE[index]?.color === color;
    },
  };
}
