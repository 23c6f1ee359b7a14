import { form, options, section } from 'common/web/page/controls';
import { h, rows } from 'common/web/page/dom';
import { icon, icons } from 'common/web/page/icons';
import type { App, Panel } from '../app';
import { sketcher } from '../map/sketch';
import type { Source } from '../room/events';
import { library } from './library';
import { sourceCard } from './source_card';

const voices = { en: 'English', de: 'Deutsch', fr: 'Français', es: 'Español', it: 'Italiano', nl: 'Nederlands', pt: 'Português' };

function playing(app: App): HTMLElement {
    const { room } = app;
    const list = h('ul.cards');
    const empty = h('p.hint', {}, 'Nothing plays. Start a sound below, and drag it around the map.');
    const sketch = sketcher(app);
    const update = rows<Source>(list, source => source.source, source => sourceCard(app, source.source, sketch));
    room.watch(['sources', 'selection'], () => {
        empty.hidden = room.sources.size > 0;
        update([...room.sources.values()]);
    });
    return section('Playing', empty, list);
}

function announcement({ api, room }: App): HTMLElement {
    const text = h('input.grow', { type: 'text', required: true, placeholder: 'Five minutes left', ariaLabel: 'What to say' });
    const voice = h('select', { ariaLabel: 'Language' }, ...options(voices));
    const from = h('select.grow', { ariaLabel: 'From where' });
    const language = navigator.language.slice(0, 2);
    voice.value = language in voices ? language : 'en';
    let oriented: boolean | undefined;
    room.watch(['room'], () => {
        if (oriented === room.state?.oriented) return;
        oriented = room.state?.oriented;
        const places = oriented ? ['front', 'centre', 'back', 'left', 'right'] : ['centre'];
        from.replaceChildren(...options(Object.fromEntries(places.map(place => [place, `From the ${place}`]))));
    });
    const say = () => api.call('POST', '/sources', { say: text.value, voice: voice.value, at: from.value });
    return section('Announce', form(say, text, h('button', {}, icon(icons.speech), 'Say')), h('div.row', {}, from, voice));
}

export const playPanel: Panel = {
    title: 'Play',
    icon: icons.play,
    create: app => h('div', {}, playing(app), library(app), announcement(app)),
};
