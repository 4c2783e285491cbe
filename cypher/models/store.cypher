// Replaces the model $name. A null $data leaves none.
MERGE (model:KbModel {name: $name})
SET model.data = $data, model.trained_at = datetime()
