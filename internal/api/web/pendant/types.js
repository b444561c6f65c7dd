// Short names for what the daemon sends. Only the type checker reads this file. The shapes are those of
// the OpenAPI document: after a change to the API, run `npm run types`.

/** @typedef {import("../schema.js").components["schemas"]} Schemas */
/** @typedef {Schemas["Placement"]} Pose */
/** @typedef {Schemas["NamedPlacement"]} Frame */
/** @typedef {Schemas["Point"]} Point */
/** @typedef {Schemas["Zone"]} Zone */
/** @typedef {Schemas["Joint"]} Joint */
/** @typedef {Schemas["Robot"]} Robot */
/** @typedef {Schemas["Skeleton"]} Skeleton */
/** @typedef {Schemas["Solution"]} Solution */
/** @typedef {Schemas["Incident"]} Incident */
/** @typedef {Schemas["Unreadable"]} Unreadable */
/** @typedef {Schemas["Status"]} Status */
/** @typedef {{points: Point[], unreadablePoints: Unreadable[], frames: Frame[], tools: Frame[], programs: Schemas["ProgramName"][]}} Taught */

/**
 * A message of the stream, with the fields that its type always has.
 * @template {Schemas["StreamEvent"]["type"]} Type
 * @template {keyof Schemas["StreamEvent"]} Fields
 * @typedef {Omit<Schemas["StreamEvent"], "type"> & {type: Type} & Required<Pick<Schemas["StreamEvent"], Fields>>} StreamEvent
 */
/** @typedef {StreamEvent<"status", "status" | "skeleton">} StatusMessage */
/** @typedef {StreamEvent<"reply", "id">} Reply */
/** @typedef {StreamEvent<"hello", "client"> | StreamEvent<"beat", "time"> | StatusMessage | Reply} Message */

/** @typedef {"lost" | "unauthorized" | "core_lost"} Outage Why there is no live status. */

/**
 * A part of the page, which main.js keeps informed.
 * @typedef {object} Part
 * @property {(robot: Robot) => void} [build] for a new arm
 * @property {(taught: Taught) => void} [list] when something stored has changed
 * @property {(status: Status) => void} [update]
 * @property {(cause: Outage) => void} [goDark] when there is no live status
 */

export {};
