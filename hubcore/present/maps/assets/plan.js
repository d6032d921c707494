// Draws what web.py describes. Users' text only ever goes into textContent.
window.hubcore = (() => {
  const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [0.8, -0.8], [0.8, 0.8], [-0.8, -0.8], [-0.8, 0.8]];
  const CORNERS = ["bottomleft", "bottomright", "topright", "topleft"];
  const hidden = new Set();

  function element(tag, className, parent, text = "") {
    const made = L.DomUtil.create(tag, className, parent);
    made.textContent = text;
    return made;
  }

  function tooltip(title, notes) {
    return () => {
      const box = element("div", "");
      element("b", "", box, title);
      notes.filter(Boolean).forEach((note) => element("div", "", box, note));
      return box;
    };
  }

  function drawBase(map, view) {
    map.getContainer().style.background = view.water;
    if (view.countries) {
      const look = { pane: "land", interactive: false, renderer: L.svg({ pane: "land", padding: 1 }) };
      const land = { color: view.colours.coast, weight: 0.8, fillColor: view.colours.land, fillOpacity: 1 };
      L.polygon(view.countries, { ...look, ...land, fillRule: "evenodd" }).addTo(map);
      L.polyline(view.states, { ...look, color: view.colours.border, weight: 0.9 }).addTo(map);
      L.polygon(view.lakes, { ...look, ...land, weight: 0.5, fillColor: view.water }).addTo(map);
      L.polyline(view.railways, { ...look, color: view.colours.rail, weight: 0.7, className: "railways" }).addTo(map);
    }
    if (view.credit) {
      element("small", "credit", map.getContainer(), view.credit);
      map.getContainer().classList.add("credited");
    }
    // The view follows the window's size until the planner moves it, and the wheel scrolls the page until a click.
    let touched = false;
    const fit = () => {
      map.invalidateSize();
      const wide = map.getSize().x > 760;
      const room = { paddingTopLeft: [wide ? 110 : 10, 10], paddingBottomRight: [wide ? 30 : 10, 10], animate: false };
      if (!touched && map.getSize().x) map.fitBounds(view.box, room).fire("fitted");
    };
    new ResizeObserver(fit).observe(map.getContainer());
    map.getContainer().addEventListener("pointerdown", () => {
      touched = true;
      map.scrollWheelZoom.enable();
    });
    if (window.top !== window) map.scrollWheelZoom.disable();
    fit();
  }

  // A pane of its own keeps a layer in its place when it is shown again, and can fade joined strokes as one.
  function rendererAt(map, depth, opacity) {
    const pane = `plan-${depth}`;
    Object.assign((map.getPane(pane) || map.createPane(pane)).style, { zIndex: 400 + depth, opacity });
    map.planRenderers ||= {};
    return (map.planRenderers[pane] ||= L.svg({ pane, padding: 0.5 }));
  }

  // The layer's shapes are made when it first meets its map.
  function layerOf(fill) {
    const drawn = L.layerGroup();
    return drawn.once("add", () => fill(drawn, drawn._map));
  }

  const drawAreas = (layer) =>
    layerOf((drawn, map) => {
      const look = { color: layer.colour, weight: 0.8, opacity: 0.45, fillOpacity: 0.1, className: "catchment" };
      for (const [rings, title, note] of layer.areas) {
        const area = L.polygon(rings, { ...look, renderer: rendererAt(map, 1, 1) });
        area.bindTooltip(tooltip(title, [note]), { sticky: true }).addTo(drawn);
      }
    });

  const drawStrokes = (layer, depth) =>
    layerOf((drawn, map) => {
      const renderer = rendererAt(map, depth, layer.joined ? layer.opacity : 1);
      const look = { color: layer.colour, opacity: layer.joined ? 1 : layer.opacity, renderer };
      look.className = layer.joined ? "flow stretch" : "flow";
      for (const [path, weight, title, note, dotted] of layer.strokes) {
        const dashArray = dotted ? `0 ${2 + 1.5 * weight}` : layer.dashed ? `${2 + weight} ${3 + 1.5 * weight}` : null;
        const line = L.polyline(path, { ...look, weight, dashArray });
        line.bindTooltip(tooltip(title, layer.joined ? note.split("\n") : [note]), { sticky: true }).addTo(drawn);
      }
      layer.arrows.forEach((one) => drawn.addLayer(arrow(map, layer, ...one)));
    });

  function arrow(map, layer, point, towards, weight) {
    const head = element("div", "arrow");
    const size = 8 + 1.4 * weight;
    const [from, to] = [point, towards].map((end) => map.project(end, 10));
    head.style.background = layer.colour;
    head.style.transform = `rotate(${Math.atan2(to.y - from.y, to.x - from.x)}rad)`;
    const icon = L.divIcon({ html: head, className: "", iconSize: [size, size] });
    return L.marker(point, { icon, interactive: false, keyboard: false, opacity: Math.min(layer.opacity + 0.2, 1) });
  }

  function drawMarks(layer, plan, notes, group) {
    const drawn = L.layerGroup();
    for (const [node, radius] of layer.marks) {
      const point = plan.points[node];
      if (layer.shape === "cross") {
        const icon = L.divIcon({ className: "cross", iconSize: [2 * radius, 2 * radius] });
        L.marker(point, { icon, interactive: false, keyboard: false }).addTo(drawn);
        continue;
      }
      const look = {
        filled: { color: "#fff", weight: radius > 3 ? 1.5 : 0, fillColor: layer.colour, fillOpacity: 0.95 },
        hollow: { color: layer.colour, weight: 1.5, fillColor: "#fff", fillOpacity: 0.85 },
        broken: { color: layer.colour, weight: 1.5, fillColor: "#fff", fillOpacity: 0.85, dashArray: "2 3" },
        ring: { color: layer.colour, weight: 1.5, fill: false, interactive: false },
      }[layer.shape];
      const action = plan.actions[node];
      const className = `site node-${node}${action ? " answers" : ""}`;
      const mark = L.circleMarker(point, { ...look, radius, className, pane: "markerPane" }).addTo(drawn);
      mark.bindTooltip(tooltip(plan.names[node], [...notes[node], action]), { direction: "top" });
      // The dashboard hears of a click through the group. The time makes a second click on one site news too.
      const clicked = { toGeoJSON: () => ({ node, time: Date.now() }) };
      if (action) mark.on("click", (event) => group.fire("click", { ...event, layer: clicked }));
    }
    return drawn;
  }

  // Write each name on the first side of its mark where it covers nothing, the largest marks first.
  function placeNames(map, plan, names, legend) {
    names.clearLayers();
    const named = plan.marks.filter((layer) => layer.named && !hidden.has(layer.label)).reverse();
    const marks = named.flatMap((layer) => [...layer.marks].sort((a, b) => b[1] - a[1]));
    const around = (centre, x, y) => L.bounds(centre.subtract([x, y]), centre.add([x, y]));
    const centreOf = (node) => map.latLngToContainerPoint(plan.points[node]);
    const covered = legend.getBoundingClientRect();
    const taken = marks.map(([node, radius]) => around(centreOf(node), 0.8 * radius, 0.8 * radius));
    taken.push(L.bounds([covered.left, covered.top], [covered.right, covered.bottom]));
    const view = L.bounds([0, 0], map.getSize());
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = "600 12px system-ui, sans-serif";
    const done = new Set();
    for (const [node, radius] of marks) {
      if (done.has(node) || done.size > 80 || !view.contains(centreOf(node))) continue;
      const text = plan.names[node].length > 28 ? `${plan.names[node].slice(0, 27)}…` : plan.names[node];
      const [x, y] = [pen.measureText(text).width / 2 + 1, 7];
      for (const [right, down] of SIDES) {
        const shift = L.point(Math.sign(right) * x + right * (radius + 2), Math.sign(down) * y + down * (radius + 2));
        const box = around(centreOf(node).add(shift), x, y);
        if (!view.contains(box) || taken.some((other) => other.overlaps(box))) continue;
        const html = element("span", "", null, text);
        const icon = L.divIcon({ html, className: "name", iconSize: [2 * x, 2 * y], iconAnchor: [x - shift.x, y - shift.y] });
        L.marker(plan.points[node], { icon, interactive: false, keyboard: false, pane: "tooltipPane" }).addTo(names);
        taken.push(box);
        done.add(node);
        break;
      }
    }
  }

  // Put the legend in the corner where it hides the fewest nodes, and say how many.
  function placeLegend(map, plan, control) {
    const points = plan.points.map((point) => map.latLngToContainerPoint(point));
    const hides = (corner) => {
      const box = control.setPosition(corner).getContainer().getBoundingClientRect();
      return points.filter(L.Bounds.prototype.contains, L.bounds([box.left, box.top], [box.right, box.bottom])).length;
    };
    const counts = CORNERS.map(hides);
    control.setPosition(CORNERS[counts.indexOf(Math.min(...counts))]);
    return Math.min(...counts);
  }

  function legendRow(legend, layer, toggle) {
    const row = element("button", hidden.has(layer.label) ? "off" : "", legend);
    element("i", layer.shape || (layer.dashed ? "dashed" : "solid"), row).style.color = layer.colour;
    element("span", "", row, layer.label);
    row.title = "Show or hide";
    row.onclick = () => row.classList.toggle("off", toggle());
  }

  function drawPlan(group, plan) {
    const notes = plan.names.map(() => []);
    plan.marks.forEach((layer) => layer.marks.forEach(([node, , note]) => notes[node].unshift(note)));
    const layers = [
      ...(plan.catchments.areas.length ? [[plan.catchments, drawAreas(plan.catchments)]] : []),
      ...plan.strokes.map((layer, number) => [layer, drawStrokes(layer, 2 + number)]),
      ...plan.marks.map((layer) => [layer, drawMarks(layer, plan, notes, group)]),
    ];
    const names = L.layerGroup();
    const legend = element("details", "legend");
    const control = Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => legend });
    let map;
    const rename = () => placeNames(map, plan, names, legend);
    const arrange = () => {
      legend.open = true;
      legend.open = placeLegend(map, plan, control) === 0 || map.getSize().x > 600;
      rename();
    };
    element("summary", "", legend, plan.title || "Legend");
    for (const [layer, drawn] of [...layers].reverse()) {
      legendRow(legend, layer, () => {
        const hide = !hidden.delete(layer.label);
        if (hide) hidden.add(layer.label);
        group[hide ? "removeLayer" : "addLayer"](drawn);
        rename();
        return hide;
      });
    }
    if (plan.railways) {
      const row = element("div", "key", legend);
      element("i", "thin", row).style.color = plan.railways;
      element("span", "", row, "Railway");
    }
    if (plan.footnote) element("small", "", legend, plan.footnote);
    L.DomEvent.disableClickPropagation(legend);
    layers.forEach(([layer, drawn]) => hidden.has(layer.label) || group.addLayer(drawn));
    group.addLayer(names);
    const show = () => {
      map = group._map;
      control.addTo(map);
      map.on("moveend", rename).on("fitted", arrange);
      arrange();
    };
    group.on("add", show).on("remove", () => {
      map.off("moveend", rename).off("fitted", arrange);
      control.remove();
    });
    if (group._map) show();
  }

  const nameDocument = (map, title) => (document.title = title);
  return { drawBase, drawPlan, nameDocument };
})();
