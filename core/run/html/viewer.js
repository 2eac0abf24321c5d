// Draws a cloud of points and some paths on a canvas, and lets the reader turn, move and zoom it.
// It fills the pixels itself, so that it needs neither a library nor a graphics card.
(() => {
  "use strict";
  const figure = document.currentScript.closest("figure");
  const scene = JSON.parse(figure.querySelector("script[type='application/json']").textContent);
  const canvas = figure.querySelector("canvas");
  const byHeight = figure.querySelector("input");
  const context = canvas.getContext("2d");
  const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  // Positions are 16-bit integers, with x to the right, y forward and z up.
  const positions = new Int16Array(bytesOf(scene.positions).buffer);
  const colours = bytesOf(scene.colours);
  const count = positions.length / 3;
  const BACKGROUND = [18, 22, 30];
  const HEIGHT_RAMP = [[70, 90, 170], [50, 170, 170], [150, 210, 90], [255, 220, 90]];

  let view;
  let depths = new Float32Array(0);
  let drawing = false;

  // Backs away until all of the paths are in view.
  function reset() {
    fitCanvas();
    view = {yaw: 0.5, pitch: 0.65, distance: 1.8 * scene.radius, centre: [...scene.centre]};
    const pixel = [0, 0, 0];
    const isInside = (value, size) => Math.abs(value / size - 0.5) < 0.45;
    for (const {positions: path} of scene.paths) {
      for (let at = 0; at < path.length; at += 3) {
        while (!projector(pixel)(path, at) || !isInside(pixel[1], canvas.height) ||
               !isInside(pixel[0], canvas.width)) {
          view.distance *= 1.05;
        }
      }
    }
    redraw();
  }

  function fitCanvas() {
    canvas.width = Math.max(canvas.clientWidth, 1);
    canvas.height = Math.max(canvas.clientHeight, 1);
  }

  function axes() {
    const [sy, cy] = [Math.sin(view.yaw), Math.cos(view.yaw)];
    const [sp, cp] = [Math.sin(view.pitch), Math.cos(view.pitch)];
    return {right: [cy, -sy, 0], down: [-sy * sp, -cy * sp, -cp], ahead: [sy * cp, cy * cp, -sp]};
  }

  const focalLength = () => 1.2 * Math.min(canvas.width, canvas.height);

  // Gives a function that writes the column, the row and the depth of a position into `pixel`.
  function projector(pixel) {
    const {right, down, ahead} = axes();
    const {centre, distance} = view;
    const [focal, column, row] = [focalLength(), canvas.width / 2, canvas.height / 2];
    return (values, at) => {
      const x = values[at] - centre[0], y = values[at + 1] - centre[1], z = values[at + 2] - centre[2];
      const depth = x * ahead[0] + y * ahead[1] + z * ahead[2] + distance;
      pixel[0] = column + focal * (x * right[0] + y * right[1]) / depth;
      pixel[1] = row + focal * (x * down[0] + y * down[1] + z * down[2]) / depth;
      pixel[2] = depth;
      return depth > 0.02 * distance;
    };
  }

  const heightColours = colours.map((_, at) => {
    const point = at - at % 3;
    const share = (positions[point + 2] - scene.heights[0]) / (scene.heights[1] - scene.heights[0] + 1);
    const place = Math.min(Math.max(share, 0), 0.999) * (HEIGHT_RAMP.length - 1);
    const [from, to] = HEIGHT_RAMP.slice(Math.floor(place)).map((colour) => colour[at % 3]);
    return Math.min(255, (from + (to - from) * (place % 1)) * (0.45 + colours[point + 1] / 220));
  });

  // Returns, for each pixel, the nearest point that covers it, or -1.
  function splatPoints() {
    const {width, height} = canvas;
    const nearest = new Int32Array(width * height).fill(-1);
    depths = new Float32Array(width * height).fill(Infinity);
    const pixel = [0, 0, 0];
    const project = projector(pixel);
    const spacing = scene.spacing * focalLength();
    for (let point = 0; point < count; ++point) {
      if (!project(positions, 3 * point)) continue;
      const side = Math.min(Math.ceil(spacing / pixel[2]), 9);
      const left = Math.round(pixel[0] - side / 2), top = Math.round(pixel[1] - side / 2);
      for (let row = Math.max(top, 0); row < Math.min(top + side, height); ++row) {
        for (let column = Math.max(left, 0); column < Math.min(left + side, width); ++column) {
          const at = row * width + column;
          if (pixel[2] >= depths[at]) continue;
          depths[at] = pixel[2];
          nearest[at] = point;
        }
      }
    }
    return nearest;
  }

  function drawPoints() {
    const image = context.createImageData(canvas.width, canvas.height);
    const palette = byHeight.checked ? heightColours : colours;
    const {data, width} = image;
    splatPoints().forEach((point, at) => {
      // A pixel darkens behind a nearer neighbour, which brings out the edges.
      const neighbour = Math.min(depths[at - width] ?? Infinity, depths[at - 1] ?? Infinity);
      const light = Math.max(0.55, 1 - 8 * Math.max(0, 1 - neighbour / depths[at]));
      for (let i = 0; i < 3; ++i) {
        data[4 * at + i] = point < 0 ? BACKGROUND[i] : light * palette[3 * point + i];
      }
      data[4 * at + 3] = 255;
    });
    context.putImageData(image, 0, 0);
  }

  function drawPaths() {
    const pixel = [0, 0, 0];
    const project = projector(pixel);
    context.lineWidth = 2;
    context.lineJoin = "round";
    context.font = "14px system-ui, sans-serif";
    for (const {colour, label, positions: path} of scene.paths) {
      context.strokeStyle = context.fillStyle = colour;
      context.beginPath();
      for (let at = 0, joined = false; at < path.length; at += 3) {
        const visible = project(path, at);
        if (visible) context[joined ? "lineTo" : "moveTo"](pixel[0], pixel[1]);
        joined = visible;
      }
      context.stroke();
      if (!project(path, 0)) continue;
      context.fillRect(pixel[0] - 4, pixel[1] - 4, 8, 8);
      context.fillText(label, pixel[0] + 8, pixel[1] - 8);
    }
  }

  function redraw() {
    if (drawing) return;
    drawing = true;
    requestAnimationFrame(() => {
      drawing = false;
      fitCanvas();
      drawPoints();
      drawPaths();
    });
  }

  function turn(across, down) {
    view.yaw += across / 200;
    view.pitch = Math.min(Math.max(view.pitch + down / 200, -Math.PI / 2), Math.PI / 2);
    redraw();
  }

  // Moves the centre to what lies at this offset from the canvas's middle, at this depth.
  function moveTo(across, down, depth = view.distance) {
    const directions = axes();
    const step = depth / focalLength();
    view.centre = view.centre.map((value, i) => value + (depth - view.distance) * directions.ahead[i] +
        step * (across * directions.right[i] + down * directions.down[i]));
    view.distance = depth;
    redraw();
  }

  function zoom(factor) {
    view.distance = Math.min(Math.max(view.distance / factor, 10), 50 * scene.radius);
    redraw();
  }

  const pointers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const [across, down] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const gap = (finger) => 1 + Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY);
      zoom(gap(event) / gap(before));
      moveTo(-across / 2, -down / 2);
    } else if (event.shiftKey || event.buttons !== 1) {
      moveTo(-across, -down);
    } else {
      turn(across, down);
    }
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.06)));
  }, {passive: false});
  canvas.addEventListener("dblclick", ({offsetX, offsetY}) => {
    const depth = depths[Math.floor(offsetY) * canvas.width + Math.floor(offsetX)];
    moveTo(offsetX - canvas.width / 2, offsetY - canvas.height / 2,
           Number.isFinite(depth) ? depth : view.distance);
    zoom(2);
  });
  canvas.addEventListener("keydown", (event) => {
    const action = {
      "ArrowLeft": () => turn(-30, 0), "ArrowRight": () => turn(30, 0),
      "ArrowUp": () => turn(0, -30), "ArrowDown": () => turn(0, 30),
      "+": () => zoom(1.25), "-": () => zoom(0.8),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  figure.querySelector("button").addEventListener("click", reset);
  byHeight.addEventListener("change", redraw);
  window.addEventListener("resize", redraw);
  reset();
})();
