import type { Panel } from '../app';
import { acousticsPanel } from './acoustics';
import { audiencePanel } from './audience';
import { listenPanel } from './listen';
import { nodesPanel } from './nodes';
import { playPanel } from './play';
import { roomPanel } from './room';

/** In the order of their tabs. */
export const panels: Panel[] = [
    playPanel,
    nodesPanel,
    roomPanel,
    acousticsPanel,
    listenPanel,
    audiencePanel,
];
