// Copy the cell that the sliders choose into the views. `_explorer_page.py` names the arguments.

const place = (slider) => Math.round((slider.value - slider.start) / slider.step)
const first = by_mean.data.first[place(mean)]
const possible = by_mean.data.sds[place(mean)]
const row = Math.min(place(sd), possible - 1)  // a mean far from 1/2 allows only small sds
const at = place(p)

const shares = curve.data.p
const sizes_in = (name, cell) =>
    Float32Array.from(shares, (_, i) => sizes.data[name][cell * shares.length + i] / FULL)

const real = sizes_in("real", first + row), rewired = sizes_in("rewired", first + row)
curve.data = {p: shares, real, rewired}
point.data = {p: [shares[at]], sd: [row * sd.step], size: [real[at]]}

const [image] = map.data.size
image.fill(NaN)
for (let i = 0; i < possible; i++) image.set(sizes_in("real", first + i), i * shares.length)
map.data = {size: [image]}
map.change.emit()

const percent = (share) => `<b>${(100 * share).toFixed(1)}%</b>`
let text = `On average ${percent(real[at])} adopt, and ${percent(rewired[at])} on rewired graphs.`
if (adoption) {
    const {starts_at, adopts_from, state} = nodes.data
    let active = 0
    for (let v = 0; v < state.length; v++) {
        const from = adoption.data.at[(first + row) * state.length + v]
        adopts_from[v] = shares[from]
        state[v] = STATES.indexOf(starts_at[v] <= at ? "initiator" : from <= at ? "adopter" : "inactive")
        active += from <= at
    }
    nodes.change.emit()
    text += ` In the cascade that is shown, ${percent(active / state.length)} do.`
}
if (row < place(sd)) text += ` The sd is ${(row * sd.step).toFixed(2)}, since this mean allows no more.`
summary.text = text
