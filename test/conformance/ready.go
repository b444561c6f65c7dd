package conformance

// ReadyArms has a row for each ready arm. They have no brakes, and so are held to another suite, [RunReady].
var ReadyArms = []Kind{
	{"yam", "arms/yam.toml", 3},
	{"openarm", "arms/openarm.toml", 4},
	{"rebot-dm", "arms/rebot-dm.toml", 5},
	{"rebot-rs", "arms/rebot-rs.toml", 3},
	{"piper", "arms/piper.toml", 3},
}
