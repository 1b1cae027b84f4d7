# build-aux/update-translations extracts the texts, since xgettext alone cannot read models and examples.
catalogues = i18n.gettext('budworm')[0]
