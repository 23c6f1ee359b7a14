import { sleep } from './surroundings';

/** As in seat.proto. */
export interface Place {
    x: number;
    y: number;
}

export interface Plan {
    room: string;
    places: Place[];
    oriented: boolean;
    cues: string[];
}

export interface Refusal {
    code: string;
    message: string;
}

interface News {
    plan?: Plan;
    seat?: { name: string; state: string; place?: Place };
    refusal?: Refusal;
    cue_answer?: { sounded: boolean; wait_s: number };
    cue_refusal?: Refusal;
}

const patienceMs = 8000;
const lasting = ['wrong_token', 'invitation_full', 'bad_request'];
const expired = { code: 'wrong_token', message: 'This invitation has expired, or was withdrawn. Ask for a new one.' };

/** What the relay says of this device's seat. It connects again for ever, unless it is refused. */
export class Seat {
    plan?: Plan;
    own: News['seat'];
    refusal?: Refusal;
    /** Undefined until the first attempt is over. */
    connected?: boolean;
    cueOutcome = '';
    cuesFromMs = 0;
    private socket?: WebSocket;
    private failures = 0;

    constructor(
        private readonly greeting: { code: string; key: string },
        private readonly changed: () => void,
    ) {
        this.connect();
    }

    press(cue: string): void {
        this.wish({ cue });
    }

    leave(): void {
        this.wish({ leave: true });
    }

    /** For when the node has lost the relay. A browser takes minutes to notice by itself that a socket is dead. */
    doubt(): void {
        if (this.connected) void this.reconnect();
    }

    private wish(wish: object): void {
        if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(wish));
    }

    private connect(): void {
        const socket = (this.socket = new WebSocket(`wss://${location.host}/seat`));
        socket.binaryType = 'arraybuffer';
        socket.onopen = () => this.wish(this.greeting);
        socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => this.hear(JSON.parse(new TextDecoder().decode(data)) as News);
        socket.onclose = () => void this.reconnect();
        setTimeout(() => socket.readyState === WebSocket.CONNECTING && socket.close(), patienceMs);
    }

    private hangUp(): void {
        if (this.socket) this.socket.onclose = this.socket.onmessage = null;
        this.socket?.close();
    }

    private hear({ plan, seat, refusal, cue_answer: answer, cue_refusal: cueRefusal }: News): void {
        this.plan = plan ?? this.plan;
        this.own = seat ?? this.own;
        if (seat) [this.connected, this.failures] = [true, 0];
        if (answer) this.cuesFromMs = Date.now() + 1000 * answer.wait_s;
        if (answer ?? cueRefusal) this.cueOutcome = cueRefusal?.message ?? (answer?.sounded ? '' : 'Too many cues just now.');
        if (refusal) {
            this.hangUp();
            if (refusal.code === 'left') this.connect();
            else if (lasting.includes(refusal.code)) this.refusal = refusal;
            else void this.reconnect();
        }
        this.changed();
    }

    private async reconnect(): Promise<void> {
        this.hangUp();
        this.connected = false;
        this.changed();
        // A WebSocket does not tell why it failed. A relay with no invitation left answers everything with 410.
        const response = await Promise.race([fetch('/', { method: 'HEAD' }).catch(() => undefined), sleep(patienceMs)]);
        if (response?.status === 410) this.refusal = expired;
        else setTimeout(() => this.connect(), Math.min(250 * 2 ** this.failures++, 4000) * (0.5 + Math.random() / 2));
        this.changed();
    }
}
