"""Process models: PNML, BPMN and PTML."""
