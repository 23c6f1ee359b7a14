import type { RoomNode } from '../room/events';
import type { Spot, View } from './view';

/** A placed node, and its pixel. */
export interface Mark extends Spot {
    node: RoomNode;
}

export const colourNames = ['map', 'grid', 'ink', 'faint', 'node', 'accent', 'glow', 'doubt', 'bad'] as const;
export type Palette = Record<(typeof colourNames)[number], string> & { font: string; fontPixels: number };

/** What a layer needs to draw one picture. Lengths are in CSS pixels. */
export interface Frame {
    context: CanvasRenderingContext2D;
    view: View;
    palette: Palette;
    marks: Mark[];
    /** Of a node's dot. */
    radius: number;
    /** From a node to its neighbour. */
    spacing: number;
    /** The share of its way that something which follows smoothly goes in this frame. */
    easing: number;
}

/** Draws under the nodes. It returns true while it is moving, and is then called for the next frame too. */
export type Layer = (frame: Frame) => boolean | void;

export function circle(context: CanvasRenderingContext2D, { x, y }: Spot, radius: number): void {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
}
