import type { RoomMap } from './map/room_map';
import type { Api } from './room/api';
import type { Room } from './room/room';

/** What every part of the console is handed. */
export interface App {
    api: Api;
    room: Room;
    map: RoomMap;
}

/** A tab beside the map. panels/index.ts lists them. */
export interface Panel {
    title: string;
    /** A path on a grid of 24, as in ui/icons.ts. */
    icon: string;
    /** Called once, at the start. The element gets the events `show` and `hide` as its tab is chosen and left. */
    create(app: App): HTMLElement;
}
