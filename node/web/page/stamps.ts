/** When a moment of the context's own time was at the converter, by `performance.now()`. */
export interface Sighting {
    contextS: number;
    timeMs: number;
    fromDriver: boolean;
}

/**
 * Whether `getOutputTimestamp` tells what the driver said. Firefox makes it up from the moment of the call instead, and
 * then one frame gets two times.
 */
function stampsAreTheDrivers(context: AudioContext): boolean {
    for (;;) {
        const first = context.getOutputTimestamp();
        for (const untilMs = performance.now() + 0.2; performance.now() < untilMs; );
        const second = context.getOutputTimestamp();
        if (first.contextTime !== second.contextTime) continue;
        const behindS = context.currentTime - (first.contextTime ?? 0);
        return first.performanceTime === second.performanceTime && behindS >= 0 && behindS < 1 && first.contextTime !== 0;
    }
}

/**
 * Returns what makes a sighting, for when the worklet has just told of a callback. Without the driver's stamps that news
 * is all there is. It can only be late, which the node's clock fit knows how to use.
 */
export function sighter(context: AudioContext): (callbackS: number) => Sighting {
    if (stampsAreTheDrivers(context)) {
        return () => {
            const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
            return { contextS: contextTime, timeMs: performanceTime, fromDriver: true };
        };
    }
    const latencyMs = 1000 * (context.outputLatency || context.baseLatency || 0);
    return contextS => ({ contextS, timeMs: performance.now() + latencyMs, fromDriver: false });
}
