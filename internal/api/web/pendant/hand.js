// The keys of an arm that has them: the gripper, guiding by hand, and parking.

import { byId, setText } from "./dom.js";
import { quantity } from "./format.js";
import { complain } from "./toast.js";

/** @import { Keys } from "./keys.js" */
/** @import { Link } from "./link.js" */
/** @import { Status } from "./types.js" */

export class Hand {
  /** @param {Link} link @param {Keys} keys */
  constructor(link, keys) {
    for (const action of ["open", "close"]) {
      byId(`gripper-${action}`).addEventListener("click", () => link.run(`gripper ${action}`).catch(complain));
    }
    // These two let the arm move, so they run only while they are held.
    for (const line of ["guide", "park"]) keys.attach({ node: byId(line), line: () => line });
  }

  /** @param {Status} status */
  update({ gripper, torque_control: guidable, can_park: parks }) {
    byId("gripper-row").hidden = !gripper;
    byId("guide").hidden = !guidable;
    byId("park").hidden = !parks;
    byId("hand-row").hidden = !guidable && !parks;
    if (gripper) setText(byId("gripper-state"), quantity(gripper.width, true) + (gripper.holding ? ", holding" : ""));
  }
}
