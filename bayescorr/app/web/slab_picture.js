// A slab's plan on a canvas. Positions are in m, with y upwards. The slider needs no server.
const MARGIN = { left: 40, right: 12, top: 10, bottom: 26 };
// Both scales run from light to dark, so they can be read without seeing colour.
const DAMAGE = [[255, 251, 232], [253, 204, 110], [230, 120, 40], [158, 40, 70], [50, 12, 70]];
const SURVEY = [[30, 35, 90], [45, 100, 145], [60, 160, 150], [160, 205, 120], [250, 240, 150]];

function colour(scale, share) {
  const at = Math.min(Math.max(share, 0), 1) * (scale.length - 1);
  const first = Math.min(Math.floor(at), scale.length - 2);
  return `rgb(${scale[first].map((low, i) => Math.round(low + (at - first) * (scale[first + 1][i] - low)))})`;
}

const DAMAGE_COLOURS = Array.from({ length: 101 }, (_, percent) => colour(DAMAGE, percent / 100));
const rounded = (value) => Number(value.toPrecision(3));

function range(values) {
  return values.reduce(([low, high], each) => [Math.min(low, each), Math.max(high, each)], [Infinity, -Infinity]);
}

function tickStep(metresPerPixel) {
  const least = 50 * metresPerPixel;
  const unit = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * unit).find((step) => step >= least);
}

export default {
  props: {
    label: String,
    outline: Array, // of the slab, as [x, y] corners
    zones: Array, // each with its name and its corners
    survey: Object, // a Survey
    map: Object, // a DamagePlan
    drawing: Object, // its address, and its left, bottom and width in m
    draft: Array, // the corners that have been clicked so far
  },
  emits: ["corner"],
  template: `
    <div class="slab">
      <div v-if="map" class="slab-controls">
        <label v-for="(each, number) in map.states" class="slab-choice">
          <input type="radio" :value="number" v-model="state" name="state"> {{ each.name }}
        </label>
        <input type="range" aria-label="Year" :aria-valuetext="map.years[year]" min="0" :max="map.years.length - 1"
          v-model.number="year">
        <b role="status">{{ map.years[year] }}: {{ map.states[state].captions[year] }}</b>
      </div>
      <canvas ref="canvas" role="img" :aria-label="label" :class="{ drafting: draft }"
        @click="click" @mousemove="point" @mouseleave="pointed = ''"></canvas>
      <div class="slab-controls quiet">
        <template v-if="legend">
          <span>{{ legend.low }}</span><span class="slab-scale" :style="{ background: legend.colours }"></span>
          <span>{{ legend.high }}</span>
        </template>
        <span v-if="map && map.surveyed.includes(false)">Striped: not surveyed, so unknown.</span>
        <span v-if="map && map.patches.length">Outlined: to break out now.</span>
        <span class="grow"></span><span>{{ pointed }}</span>
      </div>
    </div>`,
  data: () => ({ year: 0, state: 0, pointed: "" }),
  computed: {
    chances() {
      return Uint8Array.from(atob(this.map.states[this.state].frames[this.year]), (each) => each.charCodeAt(0));
    },
    legend() {
      const gradient = (scale) => `linear-gradient(to right, ${scale.map((each) => `rgb(${each})`)})`;
      if (this.map) return { low: "Chance: 0 %", high: "100 %", colours: gradient(DAMAGE) };
      if (!this.survey || this.survey.rectangles.length) return null;
      const [low, high] = range(this.survey.values);
      return { low: rounded(low), high: `${rounded(high)} ${this.survey.unit}`, colours: gradient(SURVEY) };
    },
  },
  watch: {
    year: "paint",
    state: "paint",
    $props: { handler: "refresh", deep: 1 },
  },
  mounted() {
    this.observer = new ResizeObserver(this.refresh);
    this.observer.observe(this.$el);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    refresh() {
      if (this.drawing?.address !== this.imageAddress) {
        this.imageAddress = this.drawing?.address;
        this.image = null;
        if (this.drawing) {
          const image = new Image();
          image.onload = () => ((this.image = image), this.refresh());
          image.src = this.drawing.address;
        }
      }
      if (!this.$refs.canvas) return;
      this.fit();
      this.paint();
    },
    fit() {
      const corners = [...this.outline, ...(this.image ? this.drawingCorners() : [])];
      const [[left, right], [bottom, top]] = [0, 1].map((axis) => range(corners.map((each) => each[axis])));
      const canvas = this.$refs.canvas;
      const width = this.$el.clientWidth;
      const tallest = Math.max(Math.min(0.58 * window.innerHeight, 620), 240);
      const scale = Math.min((width - MARGIN.left - MARGIN.right) / (right - left), tallest / (top - bottom));
      const height = scale * (top - bottom) + MARGIN.top + MARGIN.bottom;
      this.view = { left, right, bottom, top, scale, width, height };
      Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    },
    drawingCorners() {
      const { left, bottom, width } = this.drawing;
      return [[left, bottom], [left + width, bottom + (width * this.image.height) / this.image.width]];
    },
    pixel(x, y) {
      const { left, top, scale } = this.view;
      return [MARGIN.left + (x - left) * scale, MARGIN.top + (top - y) * scale];
    },
    place(event) {
      const { left, top, scale } = this.view;
      return [left + (event.offsetX - MARGIN.left) / scale, top - (event.offsetY - MARGIN.top) / scale];
    },
    box(fromX, fromY, toX, toY) {
      const [[left, top], [right, bottom]] = [this.pixel(fromX, toY), this.pixel(toX, fromY)].map((each) =>
        each.map(Math.round),
      );
      return [left, top, Math.max(right - left, 1), Math.max(bottom - top, 1)];
    },
    paint() {
      if (!this.view) return;
      const pen = this.$refs.canvas.getContext("2d");
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      pen.clearRect(0, 0, this.view.width, this.view.height);
      pen.font = "12px Roboto, sans-serif";
      if (this.image) pen.drawImage(this.image, ...this.box(...this.drawingCorners().flat()));
      if (this.map) this.paintMap(pen);
      if (this.survey) this.paintSurvey(pen);
      this.stroke(pen, this.outline, "#1c2630", 1.5);
      for (const zone of this.zones ?? []) this.paintZone(pen, zone);
      if (this.draft) this.paintDraft(pen);
      this.paintAxes(pen);
    },
    paintMap(pen) {
      const { x, y, surveyed, patches } = Vue.toRaw(this.map);
      const [halfX, halfY] = this.map.cell.map((size) => size / 2);
      const chances = this.chances;
      const stripes = new Path2D();
      for (let cell = 0; cell < x.length; cell++) {
        const box = this.box(x[cell] - halfX, y[cell] - halfY, x[cell] + halfX, y[cell] + halfY);
        pen.fillStyle = DAMAGE_COLOURS[chances[cell]];
        pen.fillRect(...box);
        if (!surveyed[cell]) {
          stripes.moveTo(box[0], box[1] + box[3]);
          stripes.lineTo(box[0] + box[2], box[1]);
        }
      }
      Object.assign(pen, { strokeStyle: "#6b747c", lineWidth: 1 });
      pen.stroke(stripes);
      for (const corners of patches) this.stroke(pen, corners, "#0072B2", 1.5);
    },
    paintSurvey(pen) {
      const { x, y, values, rectangles } = Vue.toRaw(this.survey);
      pen.fillStyle = "rgba(213, 94, 0, 0.6)";
      for (const each of rectangles) pen.fillRect(...this.box(...each));
      if (rectangles.length) return;
      const [low, high] = range(values);
      const [halfX, halfY] = [x, y].map((all) => (range(all)[1] - range(all)[0]) / (new Set(all).size - 1) / 2);
      const isAGrid = x.length > 30 && x.length > 0.5 * new Set(x).size * new Set(y).size && halfX > 0 && halfY > 0;
      Object.assign(pen, { strokeStyle: "#1c2630", lineWidth: 0.7, globalAlpha: this.image && isAGrid ? 0.6 : 1 });
      values.forEach((value, at) => {
        pen.fillStyle = colour(SURVEY, (value - low) / (high - low || 1));
        if (isAGrid) return pen.fillRect(...this.box(x[at] - halfX, y[at] - halfY, x[at] + halfX, y[at] + halfY));
        pen.beginPath();
        pen.arc(...this.pixel(x[at], y[at]), x.length > 200 ? 3.5 : 6, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      });
      pen.globalAlpha = 1;
    },
    paintZone(pen, { name, corners }) {
      this.stroke(pen, corners, "white", 4);
      this.stroke(pen, corners, "#a33f00", 2);
      const [left, top] = this.pixel(range(corners.map(([x]) => x))[0], range(corners.map(([, y]) => y))[1]);
      pen.fillStyle = "white";
      pen.fillRect(left + 3, top + 3, pen.measureText(name).width + 8, 18);
      Object.assign(pen, { fillStyle: "#a33f00", textAlign: "left" });
      pen.fillText(name, left + 7, top + 16);
    },
    paintDraft(pen) {
      this.stroke(pen, this.draft, "white", 4);
      this.stroke(pen, this.draft, "#1c2630", 2);
      pen.fillStyle = "#1c2630";
      for (const [left, top] of this.draft.map((each) => this.pixel(...each))) pen.fillRect(left - 4, top - 4, 8, 8);
    },
    paintAxes(pen) {
      const { left, right, bottom, top, scale, height } = this.view;
      const step = tickStep(1 / scale);
      const ticks = (low, high) =>
        Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, at) =>
          Number(((Math.ceil(low / step) + at) * step).toFixed(6)),
        );
      Object.assign(pen, { fillStyle: "#5c6670", textAlign: "center" });
      for (const x of ticks(left, right)) pen.fillText(x, this.pixel(x, 0)[0], height - 8);
      pen.textAlign = "right";
      for (const y of ticks(bottom, top)) pen.fillText(y, MARGIN.left - 8, this.pixel(0, y)[1] + 4);
      pen.fillText("m", MARGIN.left - 14, height - 8);
    },
    stroke(pen, corners, strokeStyle, lineWidth) {
      Object.assign(pen, { strokeStyle, lineWidth });
      pen.beginPath();
      for (const each of corners) pen.lineTo(...this.pixel(...each));
      pen.closePath();
      pen.stroke();
    },
    click(event) {
      if (this.draft) this.$emit("corner", this.snapped(this.place(event)));
    },
    snapped(place) {
      // A click beside an edge of the plan is meant for that edge.
      const near = 8 / this.view.scale;
      return place.map(
        (at, axis) =>
          this.outline.map((each) => each[axis]).find((edge) => Math.abs(edge - at) < near) ?? Number(at.toFixed(1)),
      );
    },
    point(event) {
      const [atX, atY] = this.place(event);
      const { x = [], y = [] } = Vue.toRaw(this.map ?? this.survey) ?? {};
      const gaps = x.map((each, at) => Math.hypot(each - atX, y[at] - atY));
      const nearest = gaps.indexOf(range(gaps)[0]);
      this.pointed = `x ${atX.toFixed(1)} m, y ${atY.toFixed(1)} m`;
      if (nearest < 0 || gaps[nearest] * this.view.scale > 16) return;
      const value = this.map ? `${this.chances[nearest]} %` : `${rounded(this.survey.values[nearest])} ${this.survey.unit}`;
      this.pointed += `: ${value}`;
    },
  },
};
