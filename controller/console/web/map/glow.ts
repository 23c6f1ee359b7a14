import type { Room } from '../room/room';
import type { Layer } from './frame';
import { clamp } from './view';

/** `colour` has the form #rrggbb. */
function sprite(colour: string): HTMLCanvasElement {
    const half = 96;
    const canvas = Object.assign(document.createElement('canvas'), { width: 2 * half, height: 2 * half });
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    const gradient = context.createRadialGradient(half, half, 0, half, half, half);
    ['ff', 'e0', '90', '48', '1a', '00'].forEach((alpha, index, all) => gradient.addColorStop(index / (all.length - 1), colour + alpha));
    context.fillStyle = gradient;
    context.fillRect(0, 0, 2 * half, 2 * half);
    return canvas;
}

/** A halo round each node, whose area follows the amplitude that it is fed. */
export function glow(room: Room): Layer {
    const dark = 0.004;
    const shown = new Map<string, number>();
    let made: { colour: string; image: HTMLCanvasElement } | undefined;
    return ({ context, marks, palette, radius, spacing, easing }) => {
        if (made?.colour !== palette.glow) made = { colour: palette.glow, image: sprite(palette.glow) };
        // The more nodes share a source, the less each one gets.
        const full = Math.min(1, 2.2 / Math.cbrt(marks.length));
        let moving = false;
        for (const { node, x, y } of marks) {
            const goal = room.state?.muted ? 0 : Math.min((room.amplitudes.get(node.id) ?? 0) / full, 1);
            const before = shown.get(node.id) ?? 0;
            const near = Math.abs(goal - before) < dark;
            const amplitude = near ? goal : before + easing * (goal - before);
            moving ||= !near;
            shown.set(node.id, amplitude);
            if (amplitude > dark) {
                const reach = radius + Math.sqrt(amplitude) * clamp(0.95 * spacing, 36, 120);
                context.globalAlpha = Math.min(1, 0.08 + 1.1 * amplitude);
                context.drawImage(made.image, x - reach, y - reach, 2 * reach, 2 * reach);
            }
        }
        return moving;
    };
}
