export function counted(count: number, noun: string): string {
    return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function signed(value: number, decimals: number): string {
    return (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace('-', '−');
}

export function length(metres: number): string {
    if (metres >= 1) return `${Number(metres.toFixed(1))} m`;
    return metres >= 0.01 ? `${Math.round(100 * metres)} cm` : `${Math.max(1, Math.round(1000 * metres))} mm`;
}

/** As people sort: desk2 before desk10. */
export const byName = new Intl.Collator(undefined, { numeric: true }).compare;
