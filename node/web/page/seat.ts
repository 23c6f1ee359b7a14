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

    private wish(wish: object): void {
        if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(wish));
    }

    private connect(): void {
        const socket = (this.socket = new WebSocket(`wss://${location.host}/seat`));
        socket.binaryType = 'arraybuffer';
        socket.onopen = () => this.wish(this.greeting);
        socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => this.hear(JSON.parse(new TextDecoder().decode(data)) as News);
        socket.onclose = () => void this.reconnect();
    }

    private hear({ plan, seat, refusal, cue_answer: answer, cue_refusal: cueRefusal }: News): void {
        this.plan = plan ?? this.plan;
        this.own = seat ?? this.own;
        if (seat) [this.connected, this.failures] = [true, 0];
        if (answer) this.cuesFromMs = Date.now() + 1000 * answer.wait_s;
        if (answer ?? cueRefusal) this.cueOutcome = cueRefusal?.message ?? (answer?.sounded ? '' : 'Too many cues just now.');
        if (refusal) {
            if (['wrong_token', 'invitation_full', 'bad_request'].includes(refusal.code)) this.refusal = refusal;
            if (refusal.code === 'left') this.own = this.own && { name: this.own.name, state: '' };
            this.failures = refusal.code === 'left' ? -1 : this.failures;
            this.socket?.close();
        }
        this.changed();
    }

    private async reconnect(): Promise<void> {
        if (this.refusal) return;
        if (this.failures++ < 0) return this.connect();
        // A WebSocket does not tell why it failed. A relay with no invitation left answers everything with 410.
        const response = await fetch('/', { method: 'HEAD', signal: AbortSignal.timeout(3000) }).catch(() => undefined);
        if (response?.status === 410) this.refusal = expired;
        else setTimeout(() => this.connect(), Math.min(250 * 2 ** this.failures, 4000) * (0.5 + Math.random() / 2));
        this.connected = false;
        this.changed();
    }
}
