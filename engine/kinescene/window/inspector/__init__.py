"""The inspector and the scene picker, on Dear ImGui. Import them only once arcade is set up."""
