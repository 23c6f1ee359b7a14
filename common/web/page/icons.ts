import { svg } from './dom';

/** Strokes on a grid of 24. */
export const icons = {
    play: 'M7 4.5v15l12-7.5z',
    stop: 'M6.5 6.5h11v11h-11z',
    speaker: 'M4 9.5v5h3.5l4.5 4v-13l-4.5 4zM15.5 9a4 4 0 0 1 0 6M18 6a8 8 0 0 1 0 12',
    muted: 'M4 9.5v5h3.5l4.5 4v-13l-4.5 4zM16 9.5l5 5M21 9.5l-5 5',
    bell: 'M5 17h14l-1.5-2.5v-4a5.5 5.5 0 0 0-11 0v4zM10 20h4',
    laptop: 'M5 6h14v10h-14zM2.5 19h19',
    target: 'M12 5a7 7 0 1 0 0 14a7 7 0 1 0 0-14M12 2v6M12 16v6M2 12h6M16 12h6',
    people: 'M9 5a3 3 0 1 0 0 6a3 3 0 1 0 0-6M3 20a6 6 0 0 1 12 0M16 5.5a3 3 0 0 1 0 5.5M17.5 14.5a6 6 0 0 1 3.5 5.5',
    upload: 'M12 15v-11M7.5 8.5l4.5-4.5l4.5 4.5M4 15v5h16v-5',
    download: 'M12 4v11M7.5 10.5l4.5 4.5l4.5-4.5M4 15v5h16v-5',
    trash: 'M4.5 7h15M9.5 7v-3h5v3M6.5 7l1 13h9l1-13',
    pen: 'M3 17c3-12 7-12 8-5s5 7 10-5',
    circle: 'M19.5 12a7.5 7.5 0 1 1-2.5-5.6M18 2.5v4.5h-4.5',
    back: 'M4.5 12a7.5 7.5 0 1 0 2.5-5.6M6 2.5v4.5h4.5',
    mirror: 'M12 3v18M8.5 7v10h-5.5zM15.5 7v10h5.5z',
    plus: 'M12 5v14M5 12h14',
    minus: 'M5 12h14',
    fit: 'M4 9v-5h5M15 4h5v5M20 15v5h-5M9 20h-5v-5',
    screen: 'M3 4.5h18v12h-18zM12 16.5v3.5M8 20h8',
    theme: 'M19.5 14.5a8 8 0 1 1-10-10a6.5 6.5 0 0 0 10 10',
    close: 'M6 6l12 12M18 6l-12 12',
    speech: 'M4 5h16v11h-9l-4 4v-4h-3z',
    warning: 'M12 4l9 16h-18zM12 10v4.5M12 17.2v.1',
};

export function icon(path: string): SVGElement {
    const look = path === icons.stop ? 'icon solid' : 'icon';
    return svg('svg', { class: look, viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: path }));
}
