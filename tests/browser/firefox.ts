// Firefox as it is packaged, driven by its own Marionette protocol. Playwright drives only its own builds reliably.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';

import { programOnPath } from './pages';
import { eventually } from './programs';

type Reply = [kind: 1, id: number, error: { message: string } | null, result: { value: unknown }];

const preferences = {
    'marionette.port': 0,
    'network.dns.disabled': true,
    'media.volume_scale': '1.0',
    'media.navigator.permission.disabled': true,
};

export class Firefox {
    private readonly program: ChildProcess;
    private readonly waiting = new Map<number, (reply: Reply) => void>();
    private socket?: Socket;
    private calls = 0;

    constructor(private readonly profile: string, environment: Record<string, string>) {
        mkdirSync(profile);
        const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
        writeFileSync(`${profile}/user.js`, lines.join(''));
        const env = { ...environment, HOME: profile };
        const words = ['--headless', '--marionette', '--no-remote', '--profile', profile];
        this.program = spawn(programOnPath('FIREFOX', 'firefox-esr', 'firefox'), words, { env, stdio: 'ignore' });
        process.on('exit', () => this.program.kill());
    }

    async visit(url: string): Promise<void> {
        const port = await eventually(() => Number(readFileSync(`${this.profile}/MarionetteActivePort`, 'utf8')), 60_000);
        this.socket = connect(port, '127.0.0.1').on('error', () => undefined);
        await once(this.socket, 'data');
        this.listen(this.socket);
        await this.call('NewSession', { acceptInsecureCerts: true });
        await this.call('Navigate', { url });
    }

    async press(button: string): Promise<void> {
        await eventually(() => this.pressOnce(button));
    }

    /** Fails if the button is not shown. */
    async pressOnce(button: string): Promise<void> {
        await this.call('ElementClick', { id: await this.find(`//button[.="${button}"]`) });
    }

    async textOf(xpath: string): Promise<string> {
        return (await this.call('GetElementText', { id: await this.find(xpath) })) as string;
    }

    async close(): Promise<void> {
        this.socket?.destroy();
        if (this.program.kill()) await once(this.program, 'exit');
    }

    private async find(xpath: string): Promise<unknown> {
        return Object.values((await this.call('FindElement', { using: 'xpath', value: xpath })) as object)[0];
    }

    /** Each message is JSON, behind its length and a colon. */
    private listen(socket: Socket): void {
        let bytes = Buffer.alloc(0);
        socket.on('data', more => {
            bytes = Buffer.concat([bytes, more]);
            for (let colon = bytes.indexOf(':'); colon > 0; colon = bytes.indexOf(':')) {
                const end = colon + 1 + Number(bytes.toString('ascii', 0, colon));
                if (bytes.length < end) return;
                const reply = JSON.parse(bytes.toString('utf8', colon + 1, end)) as Reply;
                bytes = bytes.subarray(end);
                this.waiting.get(reply[1])?.(reply);
            }
        });
    }

    private call(command: string, parameters: object): Promise<unknown> {
        const text = JSON.stringify([0, ++this.calls, `WebDriver:${command}`, parameters]);
        this.socket?.write(`${Buffer.byteLength(text)}:${text}`);
        return new Promise((resolve, reject) => {
            this.waiting.set(this.calls, ([, , error, result]) => (error ? reject(new Error(error.message)) : resolve(result.value)));
        });
    }
}
