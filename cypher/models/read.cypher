// The model $name, as the bytes that were stored.
MATCH (model:KbModel {name: $name})
RETURN model.data AS data
