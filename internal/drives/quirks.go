package drives

// Quirks is a set of behaviours of real drives and adapters that their simulations take on. A cell names them
// under "simulate". The masters never read them: they must cope by what they see on the bus.
type Quirks uint32

// The quirks. [QuirkTable] describes each.
const (
	SyncTimeout Quirks = 1 << iota
	SpeedsInRPM
	UndeclaredRPM
	StaysInQuickStop
	NoFollowBit
	PaddedPDO
	EventRPDO
	SlowModeChange
	SlowBoot
	StandingError
	IgnoresLostMaster

	ZeroUntilArmed
	CalibratesAtStart
	NoEstimate
	NoIdleWatchdog

	AdapterDelay
	AdapterBursts
	SingleErrors
)

// OfBus stands for the protocol of the quirks that are an adapter's.
const OfBus = "bus"

// QuirkTable gives each quirk its name in a cell, and the protocol of the drives that can have it.
var QuirkTable = []struct {
	Quirk          Quirks
	Name, Protocol string
}{
	{SyncTimeout, "sync_timeout", "cia402"},              // a late SYNC leaves it pre-operational, with its torque on
	{SpeedsInRPM, "rpm", "cia402"},                       // as objects 0x60A9 and 0x60AA say
	{UndeclaredRPM, "undeclared_rpm", "cia402"},          // it lacks those objects
	{StaysInQuickStop, "stays_in_quick_stop", "cia402"},  // 0x605A takes only 6, and 0x6007 only 2 or 3
	{NoFollowBit, "no_follow_bit", "cia402"},             // statusword bit 12 stays 0 while it follows
	{PaddedPDO, "padded_pdo", "cia402"},                  // every TPDO has 8 bytes
	{EventRPDO, "event_rpdo", "cia402"},                  // its RPDOs' transmission type is fixed at 255
	{SlowModeChange, "slow_mode", "cia402"},              // a mode shows after 6 s of SYNC
	{SlowBoot, "slow_boot", "cia402"},                    // each reset takes 1.5 s, and the next one restarts it
	{StandingError, "standing_error", "cia402"},          // EMCY 0x5000 keeps it pre-operational
	{IgnoresLostMaster, "ignores_lost_master", "cia402"}, // it lacks 0x6007, and operates on when its watchdog expires

	{ZeroUntilArmed, "zero_until_armed", "odrive"}, // it reports 0 turns until its first closed loop
	{CalibratesAtStart, "calibrates", "odrive"},    // for 3 s, which a request for idle or its watchdog breaks off
	{NoEstimate, "no_estimate", "odrive"},          // its position is NaN
	{NoIdleWatchdog, "no_idle_watchdog", "odrive"}, // its watchdog runs only in closed loop

	{AdapterDelay, "delay", OfBus},         // frames reach the host 1 ms late
	{AdapterBursts, "bursts", OfBus},       // four times a second it holds them back for 3.5 ms
	{SingleErrors, "single_errors", OfBus}, // five times a second it reports one bit error, and its recovery
}

// Has reports whether any of those quirks is in the set.
func (q Quirks) Has(those Quirks) bool { return q&those != 0 }
