const processing = { echoCancellation: 'echo cancelling', noiseSuppression: 'noise suppression', autoGainControl: 'gain control' };

/** Nothing if the user refuses it, or if there is none to be had. */
export async function openMicrophone(): Promise<MediaStreamTrack | undefined> {
    try {
        const off = Object.fromEntries([...Object.keys(processing), 'voiceIsolation'].map(name => [name, false]));
        // One channel would be a mix of the microphones, in which each pulse arrives twice. The worklet takes the first.
        return (await navigator.mediaDevices.getUserMedia({ audio: { ...off, channelCount: { ideal: 4 } } })).getAudioTracks()[0];
    } catch {
        return undefined;
    }
}

/** What the browser kept on all the same, in words. Any of it can hide a pulse. */
export function processingOf(track: MediaStreamTrack): string {
    const granted = track.getSettings() as Record<string, unknown>;
    const known = Object.entries({ ...processing, voiceIsolation: 'voice isolation' });
    return known.flatMap(([name, words]) => (granted[name] ? [words] : [])).join(', ');
}
