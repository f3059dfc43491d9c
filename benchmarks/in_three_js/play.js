// node play.js FILE TIMES: validates a .glb, and plays a .glb or an .fbx in three.js.
// TIMES is JSON, with some seconds for each clip's name. Prints JSON, with the skin at each.

import { readFileSync } from "node:fs";
import validator from "gltf-validator";
import { AnimationMixer, DefaultLoadingManager, LoopOnce, Texture, Vector3 } from "three";
import { FBXLoader } from "three/addons/loaders/FBXLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

const [path, times] = process.argv.slice(2);
const bytes = new Uint8Array(readFileSync(path));

// Node cannot decode images, and the skin does not need them.
async function load() {
  if (path.endsWith(".fbx")) {
    globalThis.window = globalThis;
    DefaultLoadingManager.addHandler(/./, { setPath() {}, load: () => new Texture() });
    const scene = new FBXLoader().parse(bytes.buffer, "");
    return { scene, animations: scene.animations, findings: [] };
  }
  const blank = () => ({ name: "blank", loadTexture: async () => new Texture() });
  const { issues } = await validator.validateBytes(bytes);
  const loaded = await new GLTFLoader().register(blank).parseAsync(bytes.buffer, "");
  return { ...loaded, findings: issues.messages };
}

function skinAt(scene, clip, time) {
  const mixer = new AnimationMixer(scene);
  mixer.clipAction(clip).setLoop(LoopOnce).play().clampWhenFinished = true;
  mixer.setTime(time);
  scene.updateMatrixWorld(true);
  const points = [];
  scene.traverse((mesh) => {
    for (let n = 0; mesh.isMesh && n < mesh.geometry.attributes.position.count; n++) {
      const { x, y, z } = mesh.localToWorld(mesh.getVertexPosition(n, new Vector3()));
      points.push([x, -z, y]); // As in Blender, with Z up.
    }
  });
  mixer.stopAllAction();
  return points;
}

const { scene, animations, findings } = await load();
const skins = animations.map((clip) => [
  clip.name,
  (JSON.parse(times)[clip.name] ?? []).map((time) => skinAt(scene, clip, time)),
]);
console.log(JSON.stringify({ findings, skins: Object.fromEntries(skins) }));
