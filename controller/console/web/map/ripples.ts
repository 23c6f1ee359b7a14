import { circle, type Frame } from './frame';

const lifeMs = 2400;
const ringMs = 1200;

/** Rings that show which node chimes, or which seat a cue came from. */
export class Ripples {
    private readonly since = new Map<string, number>();

    add(id: string): void {
        this.since.set(id, performance.now());
    }

    draw({ context, marks, palette, radius }: Frame): boolean {
        context.strokeStyle = palette.accent;
        context.lineWidth = 2;
        for (const [id, sinceMs] of this.since) {
            const ageMs = performance.now() - sinceMs;
            const mark = marks.find(({ node }) => node.id === id);
            if (!mark || ageMs > lifeMs) {
                this.since.delete(id);
                continue;
            }
            for (let startMs = 0; startMs + ringMs <= lifeMs; startMs += ringMs / 3) {
                const share = (ageMs - startMs) / ringMs;
                if (share > 0 && share < 1) {
                    context.globalAlpha = 1 - share;
                    circle(context, mark, radius + 56 * share);
                    context.stroke();
                }
            }
        }
        return this.since.size > 0;
    }
}
