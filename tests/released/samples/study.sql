BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'autosynth-b7bc8154e53163da');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'format','1');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'order',5.35599348627328386562e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(2,1,'move',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(3,1,'middle',3.86438478802688556434e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(4,1,'width',7.19021880698402893195e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'level',0.584839760393515,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'second_level',5.75729427784863356798e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(7,1,'parent',4.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(8,1,'sections replaced',4.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(9,1,'network 1',4.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(10,1,'network 2',8.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(11,1,'network 3',9.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(12,1,'network 4',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(13,2,'order',2.95002612466419789072e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(14,2,'move',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(15,2,'middle',3.52709265815718264747e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,2,'width',6.08309390375029179764e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(17,2,'level',0.403960149171555,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(18,2,'second_level',5.73956601842957825354e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(19,2,'parent',0.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(20,2,'sections replaced',3.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(21,2,'network 1',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(22,2,'network 2',3.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(23,2,'network 3',11.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(24,2,'network 4',13.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "10 as a lattice", "11", "11 as a lattice", "12", "12 as a lattice", "13 as a lattice", "14 as a lattice", "1b", "1b as a lattice", "2a", "2a as a lattice", "5b", "5b as a lattice", "8", "8 as a lattice", "9", "9 as a lattice"]}}');
INSERT INTO "trial_params" VALUES(25,3,'order',3.79721291346990730275e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(26,3,'move',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'found','[]');
INSERT INTO "trial_user_attributes" VALUES(2,2,'found','[]');
INSERT INTO "trial_user_attributes" VALUES(3,3,'found','[{"order": 2, "sections": [["1a", ["R11", "L12"], false], ["1b", ["R11", "C12"], false]], "logs": [-0.22666760473282843, 1.0180512003993858, -2.0069657596943715, 3.9202723597167646], "methods": ["random"], "omega": [], "inherited": [["1a", ["R11", "L12"], false]], "seed_sections": [["1a", ["R11", "L12"], false], ["1b", ["R11", "C12"], false]], "seed_logs": [-0.11887649297523499, 1.0737153089272264, -2.5195825973808366, 4.129020509814937]}, {"order": 2, "sections": [["1b", ["R11", "C12"], false], ["1b", ["R11", "C12"], false]], "logs": [-0.35390230273105355, 3.359833037184359, -0.9353483721583497, 1.6917654931877284], "methods": ["linear equations"], "omega": [0.1255667259952077, 0.45910971016781954], "inherited": [["1b", ["R11", "C12"], false]], "seed_sections": [["1b", ["R11", "C12"], false], ["1b", ["R11", "C12"], false]], "seed_logs": [-0.01984196123473012, 2.534391332703535, -2.406612204628734, 3.5319419166707124]}, {"order": 2, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [0.07837676432387175, 3.359833037184359, -0.71691301776614, 1.6917654931877313], "methods": ["random"], "omega": [], "inherited": [["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [0.6538493138323415, 2.534391332703535, -1.0882647927132236, 1.3621609177375356]}, {"order": 2, "sections": [["1b", ["R11", "C12"], false], ["2a", ["R11", "L12"], true]], "logs": [-0.3929875591684085, 0.4778862875570915, -3.0861489793731813, -1.3470392569133236], "methods": ["random"], "omega": [], "inherited": [["1b", ["R11", "C12"], false]], "seed_sections": [["1b", ["R11", "C12"], false], ["2a", ["R11", "L12"], true]], "seed_logs": [-0.39891881649179084, 0.35005448242082465, -2.318889159470327, -2.318889159470327]}]');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,3.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,3.0,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,4.72631847890004688772e-02,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-21 09:39:03.910212','2026-12-21 09:39:04.000546');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-21 09:39:04.014319','2026-12-21 09:39:04.082786');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-21 09:39:04.094201','2026-12-21 09:39:04.161804');
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;
