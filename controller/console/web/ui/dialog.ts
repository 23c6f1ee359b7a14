import { button } from 'common/web/page/controls';
import { h } from 'common/web/page/dom';
import { icons } from 'common/web/page/icons';

/** Resolves to what `answer` was called with, or to nothing if the dialog was closed. */
export function dialog<Answer>(title: string, content: (answer: (value: Answer) => void) => Element[]): Promise<Answer | undefined> {
    return new Promise(resolve => {
        const end = (value?: Answer) => {
            element.close();
            element.remove();
            resolve(value);
        };
        const element = h(
            'dialog',
            { onclose: () => end(), ariaLabel: title },
            h('div.row', {}, h('h2.grow', {}, title), button('Close', () => end(), { icon: icons.close, kind: 'bare' })),
            ...content(end),
        );
        document.body.append(element);
        element.showModal();
    });
}
