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
INSERT INTO "studies" VALUES(1,'autosynth-76b03cc4ee3e9bc6');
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
INSERT INTO "trial_params" VALUES(2,1,'middle',5.67964896892625414892e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(3,1,'width',1.84262349279558756975e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(4,1,'level',3.86438478802688556434e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'second_level',7.19021880698402893195e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'parent',3.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(7,1,'sections replaced',3.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(8,1,'network 1',6.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(9,1,'network 2',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(10,1,'network 3',7.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(11,1,'network 4',4.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(12,2,'order',7.14210732276043480659e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(13,2,'middle',3.17400881947593527243e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(14,2,'width',0.779646307275231,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(15,2,'level',1.62629495419653657961e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,2,'second_level',8.33784675732428870453e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(17,2,'parent',3.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(18,2,'sections replaced',1.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(19,2,'network 1',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(20,2,'network 2',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(21,2,'network 3',3.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(22,2,'network 4',7.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(23,3,'order',4.09603697067926875163e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(24,3,'middle',8.59450002294861903351e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(25,3,'width',2.84002761539033143911e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(26,3,'level',2.95002612466419789072e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(27,3,'second_level',0.35035645543586,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(28,3,'parent',1.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(29,3,'sections replaced',1.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(30,3,'network 1',6.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(31,3,'network 2',5.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(32,3,'network 3',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(33,3,'network 4',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(34,4,'order',1.9044176759111630659e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(35,4,'middle',4.45600402411511109512e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(36,4,'width',3.91904725571761258784e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(37,4,'level',6.58359251361286257342e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(38,4,'second_level',0.778320156751267,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(39,4,'parent',1.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(40,4,'sections replaced',3.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(41,4,'network 1',4.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(42,4,'network 2',5.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(43,4,'network 3',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(44,4,'network 4',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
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
INSERT INTO "trial_user_attributes" VALUES(1,1,'found','[{"order": 3, "sections": [["2a", ["R11", "L12"], true], ["8", ["R11", "L12", "C13", "R14"], true]], "logs": [-1.0661433868818835, 0.27151768426903494, -6.029654813731358, -2.024400765856309, 0.9250684626877395, 1.2201909379239089], "methods": ["linear equations", "random"], "omega": [0.22960379438363615, 0.24067933850052847, 0.4127792004083919], "inherited": [], "seed_sections": [["2a", ["R11", "L12"], true], ["8", ["R11", "L12", "C13", "R14"], true]], "seed_logs": [-0.057443857860896876, 1.1387243579818749, -5.904290908016931, -1.3442428295265627, 2.832820895822857, -1.7256478232889334]}]');
INSERT INTO "trial_user_attributes" VALUES(2,2,'found','[]');
INSERT INTO "trial_user_attributes" VALUES(3,3,'found','[]');
INSERT INTO "trial_user_attributes" VALUES(4,4,'found','[]');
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
INSERT INTO "trial_values" VALUES(1,1,0,1.4272605202594210727e+00,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,3.0,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,3.0,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,3.0,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-21 04:54:48.097059','2026-12-21 04:54:48.522112');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-21 04:54:48.579291','2026-12-21 04:54:48.947719');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-21 04:54:49.002398','2026-12-21 04:54:49.440690');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2026-12-21 04:54:49.498023','2026-12-21 04:54:49.881845');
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
