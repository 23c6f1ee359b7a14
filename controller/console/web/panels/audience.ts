import { button, form, options, section, toggle } from 'common/web/page/controls';
import { h, rows, setText } from 'common/web/page/dom';
import { icon, icons } from 'common/web/page/icons';
import { notify } from 'common/web/page/notices';
import type { App, Panel } from '../app';
import type { Cue } from '../room/events';
import { nameOf } from '../room/room';
import { dialog } from '../ui/dialog';
import { linkWarning, qrCode } from '../ui/qr_code';

function invitation({ api }: App): HTMLElement {
    const open = toggle('Let the audience sound cues', on => api.call('PATCH', '/audience', { open: on }));
    const code = h('div.stack');
    api.on('audience', ({ open: on, qr, url, warning }) => {
        open.show(on);
        code.replaceChildren();
        if (!on || !qr || !url) return;
        const picture = () => qrCode(qr, "QR code of the audience's link");
        const project = () => dialog('Scan this, and choose your seat', () => [picture(), h('p.address', {}, url)]);
        const link = h('a.address', { href: url, target: '_blank' }, url);
        code.append(picture(), link, ...linkWarning(warning), button('Show it large', project, { icon: icons.screen }));
    });
    const about = h(
        'p.hint',
        {},
        'A QR code leads each person to a page for their seat. A cue pressed there sounds from that seat.',
        ' Invited phones get the same cues.',
    );
    return section('Audience', about, open.element, code);
}

function cueList({ api }: App): HTMLElement {
    let cues: Cue[] = [];
    const store = (changed: Cue[]) => api.call('PATCH', '/audience', { cues: changed });
    const list = h('ul.stack');
    const update = rows<Cue>(list, cue => cue.label, ({ label }) => {
        const offered = toggle(label, enabled => store(cues.map(cue => (cue.label === label ? { ...cue, enabled } : cue))));
        const kind = h('span.hint');
        const remove = button(`Remove ${label}`, () => store(cues.filter(cue => cue.label !== label)), { icon: icons.trash, kind: 'bare' });
        offered.element.classList.add('grow');
        return {
            element: h('li.row', {}, offered.element, kind, remove),
            update(cue) {
                offered.show(cue.enabled);
                setText(kind, cue.sound ?? 'spoken');
            },
        };
    });
    api.on('audience', audience => update((cues = audience.cues)));

    const label = h('input.grow', { type: 'text', required: true, placeholder: 'Louder, please', ariaLabel: "A new cue's words" });
    const sound = h('select', { ariaLabel: "A new cue's sound" });
    api.on('sounds', ({ sounds }) => {
        sound.replaceChildren(...options({ '': 'spoken' }), ...sounds.map(({ name }) => h('option', { value: name }, name)));
    });
    const add = async () => {
        await store([...cues, { label: label.value, enabled: true, ...(sound.value ? { sound: sound.value } : { say: label.value }) }]);
        label.value = '';
    };
    const submit = h('button.bare', { ariaLabel: 'Add the cue', title: 'Add the cue' }, icon(icons.plus));
    return section('Cues', list, form(add, label, sound, submit));
}

export const audiencePanel: Panel = {
    title: 'Audience',
    icon: icons.people,
    create(app) {
        app.api.on('cue', ({ node, label }) => {
            const seat = app.room.nodes.get(node);
            app.map.ripple(node);
            notify(`${seat ? nameOf(seat) : node}: ${label}`);
        });
        return h('div', {}, invitation(app), cueList(app));
    },
};
