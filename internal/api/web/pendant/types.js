// The shapes of what the daemon sends, as /openapi.json describes them. Only the type checker reads this file.

/** @typedef {{position: number[], rotation: number[][]}} Pose */
/** @typedef {Pose & {name: string}} Frame */
/** @typedef {Frame & {q: number[], tool: string}} Point */
/** @typedef {Frame & {rule: "keep_inside" | "keep_outside" | "slow", size?: number[]}} Zone */
/** @typedef {{name: string, type: "revolute" | "continuous" | "prismatic", min: number | null, max: number | null}} Joint */
/** @typedef {{name: string, joints: Joint[], reach: number, zones: Zone[]}} Robot */
/** @typedef {{base: Pose, axes: {joint: number, point: number[], direction: number[]}[], flange: Pose, tool: Pose}} Skeleton */
/** @typedef {{q: number[], label: string, within_limits: boolean, singular: boolean, skeleton: Skeleton}} Solution */
/** @typedef {{id: string, time: string, message: string, fault_at: number, files: string[]}} Incident */
/** @typedef {{name: string, message: string}} Unreadable */
/** @typedef {{points: Point[], unreadablePoints: Unreadable[], frames: Frame[], tools: Frame[], programs: {name: string}[]}} Taught */

/**
 * @typedef {object} Status
 * @property {number} time
 * @property {string} state
 * @property {string} reason
 * @property {string} message
 * @property {string} mode
 * @property {boolean} mode_keyed
 * @property {number} override
 * @property {boolean} paused
 * @property {boolean} simulated
 * @property {boolean} referenced
 * @property {string} tool
 * @property {number[]} q
 * @property {number[]} position
 * @property {number[][]} rotation
 * @property {number} sigma_min
 * @property {number} sigma_slow
 * @property {number} sigma_stop
 * @property {string} limiter
 * @property {string} limiter_message
 * @property {{id: string, name: string} | null} control
 * @property {{name: string, line: number, paused: boolean} | null} program
 * @property {string} program_error
 * @property {number} period
 * @property {number} overruns
 * @property {{wake_mean: number, wake_max: number, cycle_mean: number, cycle_max: number}} loop
 * @property {{joint: string, bus: string, node: number, state: string, problem: string, valid: boolean, following_error: number}[]} drives
 * @property {{name: string, load: number, problem: string, ignored: number, error_frames: number}[]} buses
 * @property {{estop: boolean, enabling: boolean, door_closed: boolean}} switches
 * @property {Record<string, boolean>} inputs
 * @property {Record<string, boolean>} outputs
 * @property {number} revision
 */

/** @typedef {{type: "status", status: Status, skeleton: Skeleton}} StatusMessage */
/** @typedef {{type: "reply", id: number, output?: string, notes?: string[], error?: {code: string, message: string, line?: number, program?: string}}} Reply */
/** @typedef {{type: "hello", client: string} | {type: "beat", time: number} | StatusMessage | Reply} Message */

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
