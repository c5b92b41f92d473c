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
INSERT INTO "trial_params" VALUES(2,1,'move',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(3,1,'middle',3.86438478802688556434e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(4,1,'width',7.19021880698402893195e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'level',0.584839760393515,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'second_level',5.75729427784863356798e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(7,1,'parent',4.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(8,1,'sections replaced',4.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(9,1,'network 1',4.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(10,1,'network 2',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(11,1,'network 3',5.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(12,1,'network 4',2.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(13,2,'order',0.779646307275231,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(14,2,'move',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(15,3,'order',6.17990025666423359318e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,3,'move',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(17,4,'order',4.5230036139866203193e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(18,4,'move',0.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["trade", "start afresh"]}}');
INSERT INTO "trial_params" VALUES(19,4,'middle',3.94593586902858284304e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(20,4,'width',7.00698677569200345516e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(21,4,'level',1.02743617378195040146e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(22,4,'second_level',5.9946377326115307671e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(23,4,'parent',5.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 0, "high": 5}}');
INSERT INTO "trial_params" VALUES(24,4,'sections replaced',4.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 4}}');
INSERT INTO "trial_params" VALUES(25,4,'network 1',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(26,4,'network 2',1.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(27,4,'network 3',7.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
INSERT INTO "trial_params" VALUES(28,4,'network 4',5.0,'{"name": "CategoricalDistribution", "attributes": {"choices": ["10", "11", "12", "1b", "2a", "5b", "8", "9"]}}');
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
INSERT INTO "trial_user_attributes" VALUES(2,2,'found','[{"order": 3, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [-1.1288758626294206, 5.029940096892552, 0.8648603633463807, 0.26124825758231834, -1.9134717283970732, 4.21529014116171], "methods": ["linear equations"], "omega": [0.0070800361838508595, 0.6980615405050423, 0.001, 0.8047288938886414, 0.0845501577704577, 1.0], "inherited": [], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [-1.575352204882363, 3.6870540658706292, -1.4548409850396276, 3.0009765060301916, 0.3385732887721938, 1.9327051503258612]}, {"order": 3, "sections": [["2a", ["R11", "L12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [-4.988667039350716, -1.6873590909345406, -0.8562268393571159, 4.522376168090222, 0.8883365889251762, 0.3512074407378588], "methods": ["random"], "omega": [], "inherited": [["2a", ["R11", "L12"], true], ["1b", ["R11", "C12"], true]], "seed_sections": [["2a", ["R11", "L12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [-4.787356631455868, -1.3064239507796396, 0.8928371948128072, 0.347571209152307, -0.1826439286991505, 0.1826439286991505]}, {"order": 3, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [-0.03236100263785452, 1.537122037573396, -1.1483250560084157, 5.21004397141241, -0.06528978773295874, 0.5561598814666623], "methods": ["random"], "omega": [], "inherited": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [0.9006657168244356, 0.25356845061553196, -2.553084866952742, 7.576076662416969, -0.7235624306586926, 0.05025340256017652]}, {"order": 3, "sections": [["1b", ["R11", "C12"], true], ["5b", ["R11", "L12", "C13"], true]], "logs": [1.2186682060967242, 1.9924686157103686, 0.07406106913283517, 2.1180390778733997, 0.8003368134418667], "methods": ["random"], "omega": [], "inherited": [["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["5b", ["R11", "L12", "C13"], true]], "seed_logs": [0.9006657168244356, 0.25356845061553196, -0.4945833521823079, -1.2376871276606554, 1.3553681277065228]}]');
INSERT INTO "trial_user_attributes" VALUES(3,3,'found','[{"order": 3, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [0.8859121645277405, 0.25743057781085493, -1.2379787362575403, 5.1728280563532385, -1.8307873845590472, 4.43321679773269], "methods": ["linear equations"], "omega": [0.0036802886534419046, 0.70182735409526, 0.0047332735280664956, 0.20608867014924764], "inherited": [["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [-2.0991862582191163, 1.7955091571600275, -1.2156679794601295, 3.437096524588667, -0.07751786769767188, 2.2328958283583185]}, {"order": 3, "sections": [["1b", ["R11", "C12"], true], ["10", ["R11", "C12", "L13", "R14"], true]], "logs": [1.4380577304994837, 2.895086176319103, -6.874637464607714, 0.3076276713997131, 3.7367062390754255, 0.6806846619807694], "methods": ["random"], "omega": [], "inherited": [], "seed_sections": [["1b", ["R11", "C12"], true], ["10", ["R11", "C12", "L13", "R14"], true]], "seed_logs": [-0.9015035885190273, 8.256277986787898, -4.66008539236951, 4.001644697565528, 1.7483844024973276, -2.7746434642957833]}, {"order": 3, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [-1.053379190209019, 4.8165306595535, -2.7219042734568086, 5.4147877169186485, 0.891569575415469, 0.3213183653796252], "methods": ["linear equations"], "omega": [0.002264448077550157, 0.17576500735480619, 0.007736725580645259, 0.41888943857455196], "inherited": [["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [-0.8746175251295242, 4.532192409296633, -5.103289310244699, 7.281701612425816, -0.5229220024074264, 3.0979553941040288]}, {"order": 3, "sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "logs": [-0.9222609721826959, 4.624321411474735, -3.686120561559893, 5.818123417927453, 0.8845449519926485, 0.33687599602064117], "methods": ["linear equations"], "omega": [0.002264448077550157, 0.17576500735480619, 0.007736725580645259, 0.41888943857455196], "inherited": [["1b", ["R11", "C12"], true]], "seed_sections": [["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true], ["1b", ["R11", "C12"], true]], "seed_logs": [-0.8746175251295242, 4.532192409296633, -5.103289310244699, 7.281701612425816, -0.5229220024074264, 3.0979553941040288]}]');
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
INSERT INTO "trial_values" VALUES(1,1,0,3.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,2.65861811021576750768e-02,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,1.16970197207960421165e-02,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-21 05:29:45.612422','2026-12-21 05:29:45.727024');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-21 05:29:45.740518','2026-12-21 05:29:45.867697');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-21 05:29:45.880650','2026-12-21 05:29:46.047492');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2026-12-21 05:29:46.110504','2026-12-21 05:29:46.181843');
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
