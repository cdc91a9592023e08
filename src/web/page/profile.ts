import { periodOf, quantize } from '../../engine/timing.ts';
import { canPlay } from './abilities.ts';
import { field, find, fromTemplate, list, onSubmit, type Row, setText } from './dom.ts';
import { FULL, Light } from './light.ts';
import type { Actions, Part, Scene } from './part.ts';
import type { PatternView } from './wire.ts';

/** Builds a profile while showing it, and lists those that commands have made. */
export function profileForm(actions: Actions): Part {
  const form = find<HTMLFormElement>('#profile');
  const name = field(form, 'name');
  const durations = field(form, 'durations');
  const repeat = field(form, 'repeat');
  const smooth = field(form, 'smooth');
  const play = field(form, 'play');
  const light = new Light(find('.stage', form));
  let scene: Scene;
  let restart = true;
  let startedAt = 0;

  /** What is no number stays text, for the agent to say what is wrong with it. */
  const typedDurations = (): (number | string)[] =>
    (durations.value.match(/[^\s,;[\]]+/g) ?? []).map((word) => (Number.isFinite(+word) ? +word : word));

  /** The pattern as the agent would play it. */
  function draft(): PatternView | undefined {
    const typed = typedDurations();
    const valid = typed.every((ms): ms is number => typeof ms === 'number' && ms >= 1 && ms < 2 ** 32);
    if (!valid || !typed.length || !repeat.validity.valid) return undefined;
    const durations_ms = typed.map((ms) => quantize(ms, scene.catalog.cycle_ms));
    return { name: '', durations_ms, repeat: repeat.valueAsNumber || 'infinite', smooth: smooth.checked };
  }

  function preview(): void {
    const pattern = draft();
    light.show(pattern && { pattern, started_at: 0, fade: FULL });
    const period = pattern && `period ${periodOf(pattern.durations_ms) / 1000} s`;
    setText(find('output', form), period ?? 'give times such as 200, 800');
    play.hidden = !scene.selected || !canPlay(scene.selected, { smooth: smooth.checked });
    setText(play, `Save and play on ${scene.selected?.label}`);
  }

  function edited(): void {
    restart = true;
    preview();
    actions.repaint();
  }

  function savedRow(profile: PatternView): Row<PatternView> {
    const element = fromTemplate('saved-profile');
    const [edit, remove] = [find('.edit', element), find('.remove', element)];
    setText(edit, profile.name);
    edit.ariaLabel = `Edit ${profile.name}`;
    remove.ariaLabel = `Delete ${profile.name}`;
    remove.addEventListener('click', () => actions.send(`profile/${profile.name}`, ''));
    edit.addEventListener('click', () => {
      name.value = profile.name;
      durations.value = profile.durations_ms.join(', ');
      repeat.value = profile.repeat === 'infinite' ? '' : String(profile.repeat);
      smooth.checked = profile.smooth;
      edited();
    });
    return {
      element,
      update(latest) {
        profile = latest;
      },
    };
  }

  form.addEventListener('input', edited);
  form.addEventListener('focusin', actions.repaint);
  onSubmit(form, (data) =>
    actions.send('profile', {
      name: name.value.trim() || undefined,
      durations_ms: typedDurations(),
      repeat: repeat.valueAsNumber || undefined,
      smooth: smooth.checked || undefined,
      pin: data.has('play') ? scene.selected?.ref : undefined,
    }),
  );

  const showSaved = list(find('.saved', form), (profile) => profile.name, savedRow);
  return {
    update(next) {
      scene = next;
      showSaved(scene.catalog.modes.filter((mode) => mode.deletable));
      preview();
    },
    // The preview moves only while it is worked on, so that it is not taken for an LED.
    paint(now, still) {
      if (restart) startedAt = now;
      restart = !form.matches(':focus-within');
      return light.paint(now - startedAt, still || restart);
    },
  };
}
