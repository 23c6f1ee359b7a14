import { button } from 'common/web/page/controls';
import { h, rows, setText } from 'common/web/page/dom';
import { icon, icons } from 'common/web/page/icons';
import { notify } from 'common/web/page/notices';
import type { App } from '../app';
import type { RoomNode } from '../room/events';
import { nameOf } from '../room/room';

/** Stands in for the map until there is one: who has joined, and how others can. */
export function lobby({ room }: App): HTMLElement {
    const list = h('ul');
    const show = rows<RoomNode>(list, node => node.id, () => {
        const name = h('span.name');
        return { element: h('li', {}, icon(icons.laptop), name), update: node => setText(name, nameOf(node)) };
    });
    const command = h('code');
    const copy = button('Copy', async () => {
        await navigator.clipboard.writeText(command.innerText);
        notify('Copied.');
    });
    copy.hidden = !window.isSecureContext;
    const invitation = h('div.stack', {}, h('p.hint', {}, 'To let a laptop in, run this on it once:'), h('div.row', {}, command, copy));
    const element = h('div.lobby', { hidden: true, tabIndex: 0, role: 'group', ariaLabel: 'Who has joined' }, list, invitation);
    room.watch(['room', 'nodes'], () => {
        element.hidden = room.state?.has_layout !== false;
        if (element.hidden) return;
        invitation.hidden = !room.hello?.join_command;
        setText(command, room.hello?.join_command ?? '');
        show(room.sortedNodes());
    });
    return element;
}
