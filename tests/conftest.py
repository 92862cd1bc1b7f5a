@pytest.fixture(autouse=True)
def no_labels_from_earlier_tests():
    labels.forget()
